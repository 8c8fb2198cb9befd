# yaml-language-server: $schema=config.schema.json
# The published study: 3 clinics x 3 monthly patterns x 2 weekday patterns.
# docs/reference/config.md describes every key. Relative paths start at the working folder.

results: results # the folder for the outputs; give each variant of the study its own

seed: 2017 # with an instance's name, this fixes all of its random draws

horizon:
  start: 2017-07-01
  end: 2018-06-30
  workdays: mon-fri
  holidays: resources/holidays.csv

clinics: resources/clinics.csv
# The indices are a reconstruction: the paper gives them only as plots.
monthly_indices: resources/monthly_indices.csv
weekday_indices: resources/weekday_indices.csv
instances: all # or a list, such as [MED_H_H, PSY_M_L]

classes: [urgent, semi_urgent, routine] # columns of the clinics file, highest priority first
weights: [1000, 100, 1] # the cost of one day's wait
growth: 0% # scales every clinic's demand
currency: HKD

capacity:
  variation: 5% # regular slots are drawn within this share of their daily mean
  blocks: 24 # each of this many runs of days holds its share of the total
  flex: 10% # a day may move by this share of the daily mean
  period: null # week, month or quarter gives each its own total
  extra: null # rho: a number lets each period's total be at most regular + rho

strategies: [regular, prorated, optimal] # add your own as FILE.py:FUNCTION or MODULE:FUNCTION

solver:
  name: auto # glpk if glpsol is on the PATH, else highs; or any Pyomo solver
  model: aggregate # or the paper's per_patient and per_patient_relaxed
  time_limit: 600 # seconds per solve
  max_variables: 1000000 # larger per-patient models are refused

paper: # set to null to leave out the comparison
  table3: resources/table3.csv
  table4: resources/table4.csv
  misprints: resources/misprints.csv

# The paper's figures. One whose instances or class are not in the run is left out.
figures:
  - { name: fig1_monthly_indices, kind: monthly_indices }
  - { name: fig2_weekday_indices, kind: weekday_indices }
  - { name: fig3_capacity_ORT, kind: capacity, instances: [ORT_H_H] }
  - { name: fig4_routine_range_MED, kind: wait_range, priority: routine, instances: [MED_H_H] }
  - { name: fig5_routine_total_MED, kind: total_wait, priority: routine, instances: [MED_H_H] }
  - { name: fig6_semi_urgent_total_ORT, kind: total_wait, priority: semi_urgent, instances: [ORT_H_H, ORT_M_H] }
  - { name: fig7_routine_total_ORT, kind: total_wait, priority: routine, instances: [ORT_H_H, ORT_M_H] }
  - { name: fig8_routine_range_PSY, kind: wait_range, priority: routine, instances: [PSY_H_H] }
  - { name: fig9_routine_total_PSY, kind: total_wait, priority: routine, instances: [PSY_H_H] }

replications:
  count: 0 # draws per instance, for means and confidence intervals
  batch: 25 # draws per job; raising the count keeps the finished batches

sweeps: [] # config/flexibility.yaml is an example

foresight: null # config/foresight.yaml runs each year without knowing its referrals

# Real clinics, each run like the command, with any of its options as settings:
#   - { name: Eye clinic, command: plan, file: data/eye.xlsx, settings: { capacity: 4000 } }
sites: []
