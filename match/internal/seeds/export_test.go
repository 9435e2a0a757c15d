package seeds

// NewIndex is [New], with or without anchors whatever the size.
var NewIndex = newIndex
