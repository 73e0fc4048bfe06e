# The cheapest tonne of feed at every price of soy meal. A linear program, written inline.
name: feed
sense: min
parameters:
  bounds: {soy_price: [150, null]}   # euros a tonne
model:
  variables:
    soy: NonNegativeReals
    maize: NonNegativeReals
    barley: NonNegativeReals
    rapeseed: {domain: NonNegativeReals, bounds: [0, 0.2]}
    peas: {domain: NonNegativeReals, bounds: [0, 0.25]}
    fishmeal: {domain: NonNegativeReals, bounds: [0, 0.04]}
  constraints:
    one_tonne: soy + maize + barley + rapeseed + peas + fishmeal == 1
    protein: 46*soy + 8.5*maize + 11*barley + 34*rapeseed + 22*peas + 65*fishmeal >= 21
    energy: 13.5*soy + 14.5*maize + 12.7*barley + 11*rapeseed + 13.6*peas + 14*fishmeal >= 13.2
    fibre: 2 <= 4*soy + 2.2*maize + 5*barley + 12*rapeseed + 5.5*peas <= 5.5
objective: soy_price*soy + 215*maize + 195*barley + 310*rapeseed + 290*peas + 1450*fishmeal
