package drain

// FarBack is more frames than a run reads again, or reads through to reach a gap.
const FarBack = overlapFrames + skipAfter
