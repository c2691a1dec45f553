destination: site
template:
  bootstrap: 5

reference:
  - title: Find the outliers
    contents: [outseq-package, oht_test, summary.oht_result, plot.oht_result, augment.oht_result, disks]
  - title: Fleets and live data
    contents: [oht_groups, plot.oht_groups, oht_units, oht_watch, oht_accept, plot.oht_watch, oht_save,
               oht_backtest, oht_report]
  - title: Background
    contents: [outseq-data, outseq-rule, outseq-conditions]
  - title: The paper's tests
    contents: [designs, outseq-exact, kernels, oht_scores, mmd2, mmd2_normal]
  - title: Tests that stop early, and large data
    contents: [oht_calibrate, oht_monitor, oht_sketch]
  - title: Error rates
    contents: [oht_simulate, plot.oht_simulation, oht_exponents, oht_best_exponents]
