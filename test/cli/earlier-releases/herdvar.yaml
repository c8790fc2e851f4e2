# Simulated herds: no animal here is real. The covariances are the true ones. Made by
# herdvar simulate --seed 3 --herds 3 --records 500 --size-spread 0.2 --years 6 --group-size 10,40 --traits fw --process garch --variance-spread 0.5 --sex-variance 3 --genetic-scale 0.5 --tail-df 4 --out DIR

records: records.csv
pedigree: pedigree.csv
columns:
  animal: animal
  herd: herd
  date: birth_date
pedigreeColumns:
  animal: animal
  sire: sire
  dam: dam
traits:
  fw:
    group: cg
    fixed: [sex]
    genetic: [direct]
covariances:
  residual: [[900]]
  genetic: [[300]]
