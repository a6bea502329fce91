# The demonstration's model. Its table is generated, and describes nobody.
version: 1
name: demo
data:
  id: customer
  features:
    - {name: age, range: [18, 90]}
    - {name: income, range: [0, 200000]}
    - {name: region, categories: [north, south, west]}
  label: {name: renews, classes: ["no", "yes"]}
model: {kind: logistic}
training: {optimizer: msgd, batch: 16, learning_rate: 2, epochs: 4}
masks: [feature, sample, class]
protocol: {block_rows: 32}
