package hydrate

const (
	MaxAttempts   = maxAttempts
	MaxImageBytes = maxImageBytes
)
