by: specialty
futures: 20
list_target: 92%@18w
budget: 90000
prices: prices.csv
lists:
  Skin: { capacity: 700, returns: 40% }
