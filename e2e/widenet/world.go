package main

import (
	"bytes"
	"crypto/sha256"
	"encoding"
	"encoding/base32"
	"encoding/binary"
	"fmt"
	"image"
	"image/color"
	"image/jpeg"
	"math"
	"strings"
	"time"
)

// The world is a pure function of the seed: post n, account n and label n are computed when asked for.

const (
	unlabeled = 1 << 32 // posts from here on are the parents of replies, and Jetstream's
	bigHosts  = 88
	tailHosts = 60 // a third refuse connections, and a tenth never answer
)

type object = map[string]any

var (
	lower32  = base32.NewEncoding("abcdefghijklmnopqrstuvwxyz234567").WithPadding(base32.NoPadding)
	tidChars = "234567abcdefghijklmnopqrstuvwxyz"
)

func mix(n uint64, purpose string) uint64 {
	x := n ^ *seed<<40
	for _, c := range []byte(purpose) {
		x = (x + uint64(c) + 0x9e3779b97f4a7c15) * 0xbf58476d1ce4e5b9
		x ^= x >> 29
	}
	x *= 0x94d049bb133111eb
	return x ^ x>>32
}

// draw is uniform in [0, 1).
func draw(n uint64, purpose string) float64 { return float64(mix(n, purpose)>>11) / (1 << 53) }

type account uint64

func (a account) did() string {
	var b [16]byte
	binary.BigEndian.PutUint64(b[:], mix(uint64(a), "did"))
	binary.BigEndian.PutUint64(b[8:], (uint64(a)^mix(uint64(a), "did"))<<8)
	return "did:plc:" + lower32.EncodeToString(b[:15])
}

func parseAccount(did string) (account, bool) {
	b, err := lower32.DecodeString(strings.TrimPrefix(did, "did:plc:"))
	if err != nil || len(b) != 15 {
		return 0, false
	}
	a := account((binary.BigEndian.Uint64(append(b[8:], 0))>>8 ^ binary.BigEndian.Uint64(b)) & (1<<56 - 1))
	return a, a.did() == did
}

func (a account) handle() string { return fmt.Sprintf("user%d.example.com", a) }

func (a account) host() int {
	if draw(uint64(a), "tail") < 0.02 {
		return bigHosts + int(mix(uint64(a), "host")%tailHosts)
	}
	return int(mix(uint64(a), "host") % bigHosts)
}

func refusesConnections(host int) bool { return host >= bigHosts && host < bigHosts+tailHosts/3 }
func neverAnswers(host int) bool       { return host >= bigHosts+tailHosts-tailHosts/10 }

// status is empty for an active account.
func (a account) status() string {
	switch u := draw(uint64(a), "status"); {
	case u < 0.10:
		return "takendown"
	case u < 0.13:
		return "deactivated"
	case u < 0.16:
		return "deleted"
	}
	return ""
}

func (a account) avatar() blob { return blob(1<<50 | uint64(a)) }

type post uint64

// author has a heavy tail: the busiest hundredth of accounts writes a fifth of the posts.
func (p post) author() account {
	return account(float64(*accounts) * math.Pow(draw(uint64(p), "author"), 3))
}

func (p post) rkey() string {
	key := make([]byte, 13)
	for i, n := 12, uint64(p)|1<<60; i >= 0; i, n = i-1, n>>5 {
		key[i] = tidChars[n&31]
	}
	return string(key)
}

func parsePost(uri string) (post, bool) {
	var n uint64
	for _, c := range uri[strings.LastIndex(uri, "/")+1:] {
		n = n<<5 | uint64(max(strings.IndexRune(tidChars, c), 0))
	}
	p := post(n &^ (1 << 60))
	return p, p.uri() == uri
}

func (p post) uri() string { return "at://" + p.author().did() + "/app.bsky.feed.post/" + p.rkey() }
func (p post) cid() string { return cid(0x71, sha256.Sum256([]byte(p.rkey()))) }
func (p post) ref() object { return object{"uri": p.uri(), "cid": p.cid()} }

func (p post) exists() bool { return p.author().status() == "" && draw(uint64(p), "deleted") >= 0.19 }

func (p post) record() object {
	n := uint64(p)
	words := make([]string, 4+mix(n, "length")%30)
	for i := range words {
		words[i] = lower32.EncodeToString(binary.BigEndian.AppendUint32(nil,
			uint32(mix(mix(n+uint64(i)<<44, "word")%5000, "spelling"))))
	}
	record := object{
		"$type": "app.bsky.feed.post", "text": strings.Join(words, " "), "langs": []string{"en"}, "createdAt": stamp(began),
	}
	pictures, video := 0.71, 0.93
	if p >= unlabeled {
		pictures, video = 0.14, 0.17
	} else if draw(n, "reply") < 0.3 {
		record["reply"] = object{"parent": post(unlabeled + 2*n).ref(), "root": post(unlabeled + 2*n + n%2).ref()}
	}
	switch u := draw(n, "media"); {
	case u < pictures:
		images := []object{{"alt": "", "image": blob(2 * n).ref()}}
		if draw(n, "second") < 0.25 {
			images = append(images, object{"alt": "", "image": blob(2*n + 1).ref()})
		}
		record["embed"] = object{"$type": "app.bsky.embed.images", "images": images}
	case u < video:
		link := object{"$link": cid(0x55, sha256.Sum256([]byte(p.uri())))}
		record["embed"] = object{"$type": "app.bsky.embed.video",
			"video": object{"$type": "blob", "ref": link, "mimeType": "video/mp4", "size": 5e6}}
	}
	return record
}

// A blob is one of a few JPEGs, made distinct by a comment before its last marker.
type blob uint64

type picture struct{ body, digest []byte }

var pictures []picture

func paint() {
	for i, size := range []image.Point{{2000, 1500}, {1500, 2000}, {1000, 1000}, {1200, 800}} {
		img := image.NewRGBA(image.Rectangle{Max: size})
		for y := range size.Y {
			for x := range size.X {
				grain := float64(mix(uint64(y*size.X+x), "grain") % 14)
				wave := func(k float64) uint8 {
					return uint8(115 + 60*math.Sin(float64(x)/(37*k)+float64(i)) + 45*math.Cos(float64(y+x/3)/(23*k)) + grain)
				}
				img.SetRGBA(x, y, color.RGBA{wave(2), wave(3), wave(5), 255})
			}
		}
		var out bytes.Buffer
		must(jpeg.Encode(&out, img, &jpeg.Options{Quality: 85}))
		body, digest := out.Bytes()[:out.Len()-2], sha256.New()
		digest.Write(body)
		state, err := digest.(encoding.BinaryMarshaler).MarshalBinary()
		must(err)
		pictures = append(pictures, picture{body, state})
	}
}

func (b blob) picture() picture { return pictures[mix(uint64(b), "picture")%uint64(len(pictures))] }

func (b blob) trailer() []byte {
	return append(binary.BigEndian.AppendUint64([]byte{0xff, 0xfe, 0, 10}, uint64(b)), 0xff, 0xd9)
}

// cid also remembers the blob, so that a PDS can serve whatever a record or a profile has named.
func (b blob) cid() string {
	digest := sha256.New()
	must(digest.(encoding.BinaryUnmarshaler).UnmarshalBinary(b.picture().digest))
	digest.Write(b.trailer())
	id := cid(0x55, [32]byte(digest.Sum(nil)))
	named.Store(id, b)
	return id
}

func (b blob) ref() object {
	return object{
		"$type": "blob", "ref": object{"$link": b.cid()}, "mimeType": "image/jpeg",
		"size": len(b.picture().body) + len(b.trailer()),
	}
}

func cid(codec byte, digest [32]byte) string {
	return "b" + lower32.EncodeToString(append([]byte{1, codec, 0x12, 0x20}, digest[:]...))
}

func stamp(t time.Time) string { return t.UTC().Format("2006-01-02T15:04:05.000Z") }
