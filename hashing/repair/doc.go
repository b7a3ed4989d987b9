// Package repair takes a picture file that Go's decoders refuse, and rewrites it as a plain one that shows what libvips
// shows. It makes no pixels itself.
//
// Each Open function reads only headers, so that the caller can refuse a large picture before any memory is spent
// on it.
//
// Besides an early end, it mends these faults:
//   - JPEG: damaged data, lost restart markers, no Huffman tables, and CMYK without Adobe's marker.
//   - PNG: surplus data, bad checksums, and a palette or transparency that does not fit the colour type.
//   - GIF: surplus data, a frame outside the screen, a false screen, colours outside the palette, unknown extensions.
//   - WebP: flags or sizes that contradict the content.
//
// What is missing is gray in a JPEG and black in the others, but an interlaced PNG repeats the row above. In a
// progressive JPEG, all that the first pass reached counts as read.
package repair
