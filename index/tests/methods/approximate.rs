//! What the approximate methods promise.

use fastrand::Rng;
use vcd_index::{Collection, Method, Metric, QueryLog, Settings, Space, Wanted, plain_scan};

use crate::cases::{Case, Kind, seeds};

#[test]
fn an_approximate_answer_is_full_true_in_its_distances_and_exact_as_far_as_guaranteed() {
    for seed in seeds() {
        let case = Case::new(seed);
        let all = plain_scan(&case.space, &case.queries, Wanted::nearest(usize::MAX)).unwrap();
        for &method in Method::ALL.iter().filter(|method| !method.is_exact()) {
            let index = method.build_with(case.space.clone(), &case.settings).unwrap();
            for &wanted in &case.wanted {
                let usual = match method {
                    Method::QCache | Method::RCache => 1,
                    _ => wanted.k.div_ceil(2),
                };
                let guaranteed = case.settings.guaranteed.unwrap_or(usual);
                let expected = plain_scan(&case.space, &case.queries, wanted).unwrap().neighbours;
                let found = index.search(&case.queries, wanted).unwrap().neighbours;
                assert_eq!(found.len(), expected.len());
                for (query, (found, expected)) in found.iter().zip(&expected).enumerate() {
                    let at = format!("{method}, seed {seed}, {wanted:?}, query {query}");
                    assert!(
                        found.iter().take(guaranteed).eq(expected.iter().take(guaranteed)),
                        "{at}"
                    );
                    assert!(found.len() == expected.len() || wanted.radius.is_finite(), "{at}");
                    assert!(found.is_sorted_by(|a, b| a < b), "{at}");
                    for neighbour in found {
                        assert!(all.neighbours[query].binary_search(neighbour).is_ok(), "{at}");
                        assert!(neighbour.distance <= wanted.radius, "{at}");
                    }
                }
            }
        }
    }
}

#[test]
fn qcache_and_rcache_hit_on_a_repeat_and_within_the_safe_radius_only() {
    let rows = |values: &[u8]| Collection::from_bytes(1, values.to_vec()).unwrap();
    let space = Space::new(rows(&[90, 100, 110, 120, 200, 210]), Metric::L1).unwrap();
    let mut settings = Settings::default();
    // The cached query 102 has seen everything within 12.
    settings.log = Some(QueryLog::each_once(Space::new(rows(&[102]), Metric::L1).unwrap()));
    (settings.cache_share, settings.cached_results) = (1.0, 3);
    for method in [Method::QCache, Method::RCache] {
        let index = method.build_with(space.clone(), &settings).unwrap();
        let work = |query| index.search(&rows(&[query]), Wanted::nearest(3)).unwrap().counters;
        assert_eq!((work(102).cache_hits, work(102).distances), (1, 0));
        assert_eq!((work(109).cache_hits, work(109).partitions_visited), (1, 0));
        assert_eq!(work(113).cache_hits, 0);
        assert!(work(113).partitions_visited > 0);
    }
}

#[test]
fn the_partner_graph_hits_on_logged_queries_and_spares_the_overshoot_of_a_growing_radius() {
    let (kind, random) = (Kind::shots(Metric::L2), &mut Rng::with_seed(3));
    let (space, pool) = (kind.space(3000, random), kind.space(300, random));
    let (train, test) = QueryLog::skewed(pool, 800, 1).split(600);
    let mut settings = Settings::default();
    (settings.log, settings.log_centres, settings.growth) = (Some(train), true, 0.5);
    let work =
        |method| test.replay(method, &space, &settings, Wanted::nearest(10)).unwrap().counters;

    let (alone, cached) = (work(Method::LcApprox), work(Method::PartnerCache));
    assert_eq!(alone.cache_hits, 0);
    assert!(cached.cache_hits > 50, "{cached:?}");
    assert!(cached.distances < alone.distances, "{cached:?} {alone:?}");
    assert!((200..200 * 32).contains(&cached.partitions_visited), "{cached:?}");
}
