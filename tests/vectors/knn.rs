//! What `vcd knn` answers.

use super::{knn, put, put_sides, put_text, with_data, with_file};

const METHODS: [&str; 2] = ["snake", "scan"];

#[test]
fn neighbours_come_nearest_first_and_ties_go_to_the_lower_row() {
    let sandbox = with_data::<u8>(1, &[12, 8, 10, 12, 8, 30], &[10, 29]);
    for method in METHODS {
        let result = knn(&sandbox, &format!("-k 3 --method {method}"));
        assert_eq!(result.shape("neighbors"), [2, 3]);
        assert_eq!(result.answers(), (vec![2, 0, 1, 5, 0, 3], vec![0., 2., 2., 1., 17., 17.]));
    }
}

#[test]
fn a_result_tells_its_times_and_its_distance_count() {
    let result = knn(&with_data::<u8>(1, &[1, 2, 3], &[1, 2]), "-k 1 --method scan");
    assert_eq!(result.attribute::<i64>("distance_count"), 6);
    assert!(result.attribute::<f64>("build_seconds") >= 0.0);
    assert!(result.attribute::<f64>("search_seconds") > 0.0);
    assert_eq!([result.text("method"), result.text("distance")], ["scan", "l1"]);
}

#[test]
fn k_is_clamped_to_the_collection() {
    let result = knn(&with_data::<u8>(1, &[5, 1], &[0]), "-k 1000000000000");
    assert_eq!(result.shape("distances"), [1, 2]);
    assert_eq!(result.answers(), (vec![1, 0], vec![1.0, 5.0]));
}

#[test]
fn empty_sides_give_empty_results() {
    assert_eq!(knn(&with_data::<u8>(2, &[], &[1, 2]), "-k 3").shape("neighbors"), [1, 0]);
    assert_eq!(knn(&with_data::<u8>(2, &[1, 2], &[]), "-k 3").shape("neighbors"), [0, 1]);
}

#[test]
fn a_radius_includes_its_edge_and_gives_flat_results() {
    let sandbox = with_data::<u8>(1, &[12, 8, 10, 13], &[10, 100, 13]);
    for method in METHODS {
        let result = knn(&sandbox, &format!("--radius 2 --method {method}"));
        assert_eq!(result.values::<i64>("offsets"), [0, 3, 3, 5]);
        assert_eq!(result.answers(), (vec![2, 0, 1, 3, 0], vec![0., 2., 2., 0., 1.]));
    }
    assert_eq!(knn(&sandbox, "--radius 1.9").values::<i64>("neighbors"), [2, 3, 0]);
    assert_eq!(knn(&sandbox, "--radius 0").values::<i64>("neighbors"), [2, 3]);
    assert_eq!(knn(&sandbox, "--radius 2 -k 2").values::<i64>("neighbors"), [2, 0, 3, 0]);
}

#[test]
fn an_ann_benchmarks_file_is_read_as_published() {
    let sandbox = with_file(|file| {
        put_sides::<f32>(file, 2, &[5.5, -1.0, 3.5, 2.0], &[0.5, -1.0]);
        put(file, "neighbors", &[1, 2], &[1i32, 0]);
        put(file, "distances", &[1, 2], &[18f32.sqrt(), 5.0]);
        file.new_attr::<i64>().create("dimension").unwrap().write_scalar(&2).unwrap();
        for (name, text) in [("type", "dense"), ("distance", "euclidean"), ("point_type", "float")]
        {
            put_text(file, name, text);
        }
    });
    assert_eq!(knn(&sandbox, "").answers(), (vec![1, 0], vec![18f64.sqrt(), 5.0]));
    assert_eq!(knn(&sandbox, "--metric l1").answers(), (vec![0, 1], vec![5.0, 6.0]));
}

#[test]
fn other_number_types_are_read_and_rounding_is_told() {
    let integers = with_data::<i64>(1, &[-300, 700], &[1]);
    assert_eq!(knn(&integers, "").answers(), (vec![0, 1], vec![301.0, 699.0]));
    let doubles = with_data::<f64>(1, &[0.1], &[0.0]);
    doubles.run("knn data.h5 --out result.h5").succeeds().says("rounded to 32-bit floats");
}

#[test]
fn ek3_does_not_reach_across_the_end_of_a_video() {
    let rows = |levels: &[u8]| levels.iter().flat_map(|&level| [level; 259]).collect::<Vec<_>>();
    let sandbox = with_file(|file| {
        put_sides(file, 259, &rows(&[200, 7, 200]), &rows(&[7, 90]));
        put(file, "train_offsets", &[4], &[0i64, 1, 2, 3]);
        put(file, "test_offsets", &[3], &[0i64, 1, 2]);
    });
    let (neighbours, distances) = knn(&sandbox, "-k 1 --metric ek3").answers();
    assert_eq!((neighbours, distances[0]), (vec![1, 1], 0.0));
    assert!((distances[1] - 83.0 * (80.0 / 7996.0 + 49.5 / 24721.0)).abs() < 1e-12);
}

#[test]
fn threads_and_kernels_agree_with_a_plain_sort() {
    const WIDTH: usize = 37;
    let mut rng = fastrand::Rng::with_seed(1);
    let mut row = [128u8; WIDTH];
    let mut wander = |rows: usize| -> Vec<u8> {
        let step = |_| {
            row = row.map(|value| value.saturating_add_signed(rng.i8(-2..=2)));
            row
        };
        (0..rows).flat_map(step).collect()
    };
    let (train, test) = (wander(3000), wander(70));
    let nearest = |query: &[u8]| {
        let distance = |row: &[u8]| -> u32 {
            row.iter().zip(query).map(|(a, b)| u32::from(a.abs_diff(*b))).sum()
        };
        let mut all: Vec<_> = train.chunks(WIDTH).map(distance).zip(0i64..).collect();
        all.sort_unstable();
        all.into_iter().take(5).map(|(distance, row)| (row, f64::from(distance)))
    };
    let expected = test.chunks(WIDTH).flat_map(nearest).unzip();
    let sandbox = with_data(WIDTH, &train, &test);
    for options in ["--threads 1", "--threads 3", "--kernel portable", "--method scan"] {
        assert_eq!(knn(&sandbox, &format!("-k 5 {options}")).answers(), expected, "{options}");
    }
}
