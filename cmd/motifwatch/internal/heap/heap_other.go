//go:build !linux

package heap

func adviseHugePages(int) region { return region{} }

func populate(region) bool { return false }
