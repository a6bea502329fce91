package files

import (
	"os"
	"slices"
	"strings"
)

// clutter is in lower case, since most of these systems ignore case.
var clutter = []string{
	"desktop.ini", "thumbs.db", "thumbs.db:encryptable", "ehthumbs.db", "ehthumbs_vista.db",
	"$recycle.bin", "system volume information", // at the top of a Windows drive
	"icon\r", "__macosx", "lost+found", "@eadir",
}

// IsClutter reports whether a name in a folder is hidden, as a half-written file's is, or is one that
// file managers and file systems add unasked.
func IsClutter(name string) bool {
	return strings.HasPrefix(name, ".") || slices.Contains(clutter, strings.ToLower(name))
}

// IsEmpty reports whether a folder is missing, or shows nothing but clutter.
func IsEmpty(dir string) bool {
	listing, _ := os.ReadDir(dir) // any other fault shows at the first write
	return !slices.ContainsFunc(listing, func(file os.DirEntry) bool { return !IsClutter(file.Name()) })
}
