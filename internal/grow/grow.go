// Package grow lengthens lists that may become very long.
package grow

import "slices"

// Append doubles a full list. The built-in adds a quarter to a long one, and so copies it five times over.
func Append[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, item)
}
