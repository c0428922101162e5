use crate::testing::{all_pairs, assert_close, network, Reading, Row};
use rand::{Rng, SeedableRng};

#[test]
fn tiles_hold_each_observed_dyad_once_at_any_density() {
    let random = &mut crate::numeric::random::Random::seed_from_u64(3);
    for (n, density) in [(2, 1.0), (7, 1.0), (9, 0.9), (33, 0.5), (150, 0.03), (150, 0.95)] {
        let pairs = (0..n * n).map(|pair| (pair / n, pair % n)).filter(|(p, q)| p != q);
        let observed = pairs.filter(|_| random.random_bool(density));
        let dyads: Vec<_> =
            observed.map(|(p, q)| (0, p, q, f64::from((p + 2 * q) % 5 == 0))).collect();
        let network = network(&[n], &dyads, true, true, Reading::WithCovariates);
        let period = &network.periods[0];
        let mut found: Vec<_> =
            period.dyads().map(|dyad| (0, dyad.sender, dyad.receiver, dyad.outcome)).collect();
        found.sort_by_key(|&(_, p, q, _)| (p, q));
        assert_eq!(found, dyads);
        assert_eq!(period.n_dyads.sum(), 2.0 * dyads.len() as f64);
    }
}

/// Rare ties and a few unobserved pairs: as a table, and as an edge list.
fn sparse(n: usize, directed: bool) -> [Vec<Row>; 2] {
    let random = &mut crate::numeric::random::Random::seed_from_u64(5);
    let table = all_pairs(&[n], directed, |_, _| match random.random_range(0..500) {
        0..=2 => 1.0,
        3 => f64::NAN,
        _ => 0.0,
    });
    [table.clone(), table.into_iter().filter(|row| row.3 != 0.0).collect()]
}

#[test]
fn a_small_edge_list_is_laid_out_as_its_table_is() {
    for directed in [false, true] {
        let [table, edges] = sparse(60, directed);
        let dyads = |rows, reading| -> Vec<_> {
            let network = network(&[60], rows, directed, true, reading);
            network.periods[0]
                .dyads()
                .map(|dyad| (dyad.sender, dyad.receiver, dyad.outcome, dyad.weight))
                .collect()
        };
        assert_eq!(
            dyads(&edges, Reading::EdgeList { aggregates: true }),
            dyads(&table, Reading::Plain)
        );
    }
}

fn n_held(network: &super::Network) -> f64 {
    network.periods.iter().map(|period| period.dyads().count() as f64).sum()
}

#[test]
fn a_large_edge_list_stands_for_every_pair_without_holding_them() {
    for directed in [false, true] {
        let [table, edges] = sparse(600, directed);
        let whole = network(&[600], &table, directed, false, Reading::Plain);
        let [sampled, aggregated] = [false, true].map(|aggregates| {
            network(&[600], &edges, directed, false, Reading::EdgeList { aggregates })
        });
        assert_close(&aggregated.periods[0].n_dyads, &whole.periods[0].n_dyads, 1e-12, directed);
        assert_close([&sampled.n_dyads()], [&whole.n_dyads()], 0.005, directed);
        assert!(n_held(&sampled) < 10.0 * (edges.len() + 600) as f64);
        assert!(n_held(&aggregated) < 1.1 * (edges.len() + 600) as f64);
        let is_listed = |p: usize, q: usize| edges.iter().any(|row| (row.1, row.2) == (p, q));
        let mut non_ties = sampled.periods[0].dyads().filter(|dyad| dyad.outcome == 0.0);
        assert!(non_ties
            .all(|dyad| dyad.sender != dyad.receiver && !is_listed(dyad.sender, dyad.receiver)));
    }
}
