module github.com/zkuc/zkuc

go 1.26.0

require (
	github.com/consensys/gnark-crypto v0.19.2
	github.com/iden3/go-iden3-crypto v0.0.17
)

require (
	github.com/bits-and-blooms/bitset v1.24.0 // indirect
	github.com/stretchr/testify v1.12.1 // indirect
	go.yaml.in/yaml/v3 v3.0.6 // indirect
	golang.org/x/sys v0.51.0 // indirect
)
