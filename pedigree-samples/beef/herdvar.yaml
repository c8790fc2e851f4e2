# Simulated herds: no animal here is real. The covariances are the true ones. Made by
# herdvar simulate --seed 2007 --herds 5 --records 900,1100,300,400,300 --size-spread 0.6 --years 15 --group-size 10,40 --traits bw,ww,fw --process garch --variance-spread 0.5 --out DIR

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
  bw:
    group: cg
    fixed: [sex]
    genetic: [direct]
  ww:
    group: cg
    fixed: [sex, dam_age]
    covariates: [age]
    genetic: [direct, maternal]
    random: [dam]
  fw:
    group: cg
    fixed: [sex]
    genetic: [direct]
covariances:
  residual: [[12, 18, 20], [18, 450, 280], [20, 280, 900]]
  genetic: [[4, 12, 15, 0], [12, 150, 150, -25], [15, 150, 300, 0], [0, -25, 0, 80]]
  dam: [[60]]
