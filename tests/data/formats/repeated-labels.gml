graph [
  node [ id 0 label "Hub" Longitude 0 Latitude 0 ]
  node [ id 1 label "Hub" Longitude 0 Latitude 1 ]
  node [ id 2 label "" ]
  node [ id 3 label "Alone" ]
  edge [ source 0 target 1 ]
  edge [ source 0 target 1 ]
  edge [ source 1 target 2 ]
]
