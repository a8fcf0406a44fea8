Creator "by hand"
graph [
  # Brackets inside quotes are text.
  comment "a [ b"
  node [ id 7 label "K&ouml;ln" graphics [ x 10 y 20 ] ]
  node [ id 8 label "Bonn" ]
  node [ id 9 label "Mainz" ]
  edge [ source 7 target 8 dist 25.5 LinkSpeedRaw 10000000.0 ]
  edge [ source 8 target 9 dist 120 LinkSpeedRaw 40000000.0 ]
  edge [ source 9 target 9 dist 1 ]
  edge [ source 7 target 9 dist 1140.25 LinkSpeedRaw 1.0E8 ]
]
