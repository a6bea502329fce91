package onnx

import "fmt"

// The numbers of the fields in onnx.proto, each named after its message.
const (
	modelIRVersion, modelProducer, modelVersion, modelDoc, modelGraph = 1, 2, 5, 6, 7
	modelOperatorSet, modelMetadata                                   = 8, 14
	operatorSetDomain, operatorSetVersion                             = 1, 2
	entryKey, entryValue                                              = 1, 2
	graphNode, graphName, graphInitializer, graphInput, graphOutput   = 1, 2, 5, 11, 12
	nodeInput, nodeOutput, nodeName, nodeOperator, nodeAttribute      = 1, 2, 3, 4, 5
	nodeDomain                                                        = 7
	attributeName, attributeFloat, attributeInt, attributeInts        = 1, 2, 3, 8
	attributeStrings, attributeType                                   = 9, 20
	tensorDims, tensorType, tensorName, tensorRaw                     = 1, 2, 8, 9
	valueName, valueType                                              = 1, 2
	typeTensor, typeElement, typeShape                                = 1, 1, 2
	shapeDim, dimValue, dimName                                       = 1, 1, 2
)

// The values of AttributeProto.AttributeType.
const ofFloat, ofInt, ofInts, ofStrings = 1, 2, 7, 8

// element is a value of TensorProto.DataType.
type element int

const (
	float32s element = 1
	int64s   element = 7
	texts    element = 8
	float64s element = 11
)

// These are the versions of ONNX 1.8, which are old enough for any runtime in use.
const (
	irVersion     = 7
	operatorSet   = 13
	mlDomain      = "ai.onnx.ml"
	mlOperatorSet = 2
)

// value names a tensor. No name comes from the user, so none can collide.
type value string

// graph is a GraphProto under construction.
type graph struct {
	encoded message
	values  int
	usesML  bool
}

func (g *graph) fresh(stem string) value {
	g.values++
	return value(fmt.Sprintf("%s_%d", stem, g.values))
}

// declare describes a tensor with any number of rows, and these further dimensions.
func declare(name value, e element, dims []int) message {
	shape := message{}.bytes(shapeDim, message{}.text(dimName, "rows"))
	for _, n := range dims {
		shape = shape.bytes(shapeDim, message{}.integer(dimValue, n))
	}
	tensor := message{}.integer(typeElement, int(e)).bytes(typeShape, shape)
	return message{}.text(valueName, string(name)).bytes(valueType, message{}.bytes(typeTensor, tensor))
}

func (g *graph) input(name value, e element, dims ...int) value {
	g.encoded = g.encoded.bytes(graphInput, declare(name, e, dims))
	return name
}

func (g *graph) output(name, from value, e element, dims ...int) {
	g.node(name, "", "Identity", []value{from})
	g.encoded = g.encoded.bytes(graphOutput, declare(name, e, dims))
}

func (g *graph) constant(stem string, e element, values []float64, dims ...int) value {
	name := g.fresh(stem)
	tensor := message{}.text(tensorName, string(name)).integer(tensorType, int(e))
	for _, n := range dims {
		tensor = tensor.integer(tensorDims, n)
	}
	g.encoded = g.encoded.bytes(graphInitializer, tensor.bytes(tensorRaw, raw(e, values)))
	return name
}

func (g *graph) vector(stem string, e element, values ...float64) value {
	return g.constant(stem, e, values, len(values))
}

func raw(e element, values []float64) []byte {
	switch e {
	case float32s:
		return littleEndian(converted[float32](values))
	case int64s:
		return littleEndian(converted[int64](values))
	}
	return littleEndian(values)
}

func converted[T float32 | int64](values []float64) []T {
	out := make([]T, len(values))
	for i, v := range values {
		out[i] = T(v)
	}
	return out
}

func (g *graph) node(result value, domain, operator string, inputs []value, attributes ...message) value {
	node := message{}.text(nodeName, string(result)).text(nodeOutput, string(result))
	node = node.text(nodeOperator, operator).text(nodeDomain, domain)
	for _, input := range inputs {
		node = node.text(nodeInput, string(input))
	}
	for _, attribute := range attributes {
		node = node.bytes(nodeAttribute, attribute)
	}
	g.encoded = g.encoded.bytes(graphNode, node)
	return result
}

func (g *graph) apply(operator string, inputs ...value) value { return g.applyWith(operator, inputs) }

func (g *graph) applyWith(operator string, inputs []value, attributes ...message) value {
	return g.node(g.fresh(operator), "", operator, inputs, attributes...)
}

func (g *graph) cast(x value, to element) value {
	return g.applyWith("Cast", []value{x}, intAttribute("to", int(to)))
}

// join puts tensors side by side.
func (g *graph) join(parts ...value) value {
	return g.applyWith("Concat", parts, intAttribute("axis", 1))
}

// translate maps each element from the keys to the values that the attributes list.
func (g *graph) translate(x value, attributes ...message) value {
	g.usesML = true
	return g.node(g.fresh("LabelEncoder"), mlDomain, "LabelEncoder", []value{x}, attributes...)
}

func attribute(name string, kind int) message {
	return message{}.text(attributeName, name).integer(attributeType, kind)
}

func intAttribute(name string, v int) message { return attribute(name, ofInt).integer(attributeInt, v) }

func floatAttribute(name string, v float32) message {
	return attribute(name, ofFloat).float(attributeFloat, v)
}

func intsAttribute(name string, values []int) message {
	m := attribute(name, ofInts)
	for _, v := range values {
		m = m.integer(attributeInts, v)
	}
	return m
}

func stringsAttribute(name string, values []string) message {
	m := attribute(name, ofStrings)
	for _, v := range values {
		m = m.text(attributeStrings, v)
	}
	return m
}

// property is an entry of a model's metadata.
type property struct{ key, value string }

// model wraps the graph in a ModelProto.
func (g *graph) model(name, doc string, version int, metadata []property) []byte {
	m := message{}.integer(modelIRVersion, irVersion).text(modelProducer, "zkuc").integer(modelVersion, version)
	m = m.text(modelDoc, doc).bytes(modelGraph, g.encoded.text(graphName, name))
	m = m.bytes(modelOperatorSet, message{}.text(operatorSetDomain, "").integer(operatorSetVersion, operatorSet))
	if g.usesML {
		m = m.bytes(modelOperatorSet, message{}.text(operatorSetDomain, mlDomain).integer(operatorSetVersion, mlOperatorSet))
	}
	for _, p := range metadata {
		m = m.bytes(modelMetadata, message{}.text(entryKey, p.key).text(entryValue, p.value))
	}
	return m
}
