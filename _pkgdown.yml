template:
  bootstrap: 5

reference:
- title: Get a network
  contents: [as_dyads, simulate_network, conflict_data]
- title: Fit the model
  contents: [mmsbm, mmsbm_terms, mmsbm_periods, mmsbm_node_effects, mmsbm_two_modes, mmsbm_families, mmsbm_control, update.mmsbm, mmsbm_edge_lists, mmsbm_estimators, mmsbm_sampler, coming-from-netmix]
- title: Choose and check a model
  contents: [select_mmsbm, plot.mmsbm_selection, mmsbm_diagnostics, gof, fitted.mmsbm, anova.mmsbm]
- title: Read a fit
  contents: [summary.mmsbm, solutions, relabel_groups, block_rates, coef.mmsbm, sigma.mmsbm, as_draws.mmsbm, tidy.mmsbm, mmsbm_tables, memberships, head.mmsbm, plot.mmsbm, mmsbm-object]
- title: Predict and ask what if
  contents: [predict.mmsbm, covFX, simulate.mmsbm]

articles:
- title: Guides
  navbar: ~
  contents: [dynmmsbm, node-effects, two-modes, counts, conflict, large-networks, model]
- title: Studies
  navbar: Studies
  contents: [replication, accuracy]
