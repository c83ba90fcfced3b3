//! The enumerative coder, with the thesis's example source.

use pipecoder::baseline::enumerative::{Code, Source, Steps, Table, tunstall};
use pipecoder::binarize::{BitReader, BitWriter};
use pipecoder::{BinEncoder, ErrorKind};

fn source() -> Source {
    let rows = [&[(0.7, 1), (0.2, 0), (0.1, 2)][..], &[(0.3, 2), (0.3, 2), (0.4, 0)], &[(1.0, 0)]];
    Source::new(rows.map(Vec::from).into()).unwrap()
}

fn steps() -> Steps {
    let rows = [&[(1, 1), (0, 2), (2, 3)][..], &[(2, 2), (2, 2), (0, 1)], &[(0, 0)]];
    Steps::new(rows.map(|row| row.iter().copied().map(Some).collect()).into()).unwrap()
}

fn exact(budget: u32) -> Code {
    Code::new(steps(), budget, Table::Exact).unwrap()
}

#[test]
fn counts_and_ranks_are_the_published_ones() {
    let code = exact(10);
    assert!((1..=10).map(|left| code.count(0, left)).eq([3, 5, 9, 19, 33, 65, 123, 229, 441, 827]));
    assert_eq!(code.count(1, 10), 899);
    let (rank, length, _) = code.rank(1, &[2, 1, 1, 2, 0, 0, 1, 0, 0]).unwrap();
    assert_eq!((rank, length, code.rank_bits()), (811, 7, 10));
}

#[test]
fn the_analysis_gives_the_published_figures() {
    let [short, long] = [2, 10].map(|budget| source().analyse(&exact(budget)).unwrap());
    let whole_bits = long.rate * 10.0 / 899f64.log2();
    let found = [
        source().entropy(),
        long.growth,
        long.spread,
        long.divergence,
        short.rate,
        long.rate,
        long.bounds.0,
        long.bounds.1,
        whole_bits,
    ];
    let published =
        [1.01642, 1.89329, 0.12944, 0.02892, 1.04591, 1.07397, 0.85984, 1.26794, 1.09452];
    for (found, published) in found.into_iter().zip(published) {
        assert!((found - published).abs() < 1e-5, "{found} for {published}");
    }
    let designed = source().steps(16.0).unwrap();
    assert!(
        designed
            .rows()
            .iter()
            .flatten()
            .flatten()
            .map(|edge| edge.1)
            .eq([9, 38, 54, 28, 28, 22, 0])
    );
}

#[test]
fn the_analysis_is_of_the_table_that_the_code_has() {
    let rows = vec![vec![(0.9, 0), (0.1, 1)], vec![(0.5, 0), (0.3, 1), (0.2, 1)]];
    let source = Source::new(rows).unwrap();
    let mut divergences = Vec::new();
    for table in [Table::Exact, Table::Rounded(6), Table::Shared, Table::Rounded(3)] {
        let code = Code::new(source.steps(3.0).unwrap(), 140, table).unwrap();
        let measured = (code.count(0, 140) as f64 / code.count(0, 40) as f64).powf(0.01);
        let analysis = source.analyse(&code).unwrap();
        assert!((analysis.growth - measured).abs() < 2e-3, "{table:?}: {measured}, {analysis:?}");
        assert!((analysis.bounds.0..analysis.bounds.1).contains(&analysis.rate), "{table:?}");
        assert_eq!(analysis.spread == 0.0, table == Table::Shared);
        divergences.push(analysis.divergence);
    }
    assert!(divergences[1..].iter().all(|&divergence| divergence > divergences[0] + 1e-3));
}

#[test]
fn steps_make_a_tunstall_tree() {
    let tree = tunstall(&[0.7, 0.3], 19).unwrap();
    let weight = |word: &Vec<u8>| {
        word.iter().map(|&letter| [0.7, 0.3][usize::from(letter)]).product::<f64>()
    };
    let mean: f64 = tree.iter().map(|word| weight(word) * word.len() as f64).sum();
    assert!((mean - 4.721419).abs() < 1e-6);
    let code =
        Code::new(Steps::new(vec![vec![Some((0, 1)), Some((0, 3))]]).unwrap(), 7, Table::Exact)
            .unwrap();
    let segment = |rank| {
        let mut letters = Vec::new();
        code.unrank(0, rank, &mut letters).map(|_| letters).ok()
    };
    assert_eq!(Vec::from_iter((0..32).filter_map(segment)), tree);
}

#[test]
fn every_table_round_trips_and_refuses_bad_input() {
    let mut rng = fastrand::Rng::with_seed(1);
    for table in [Table::Exact, Table::Rounded(1), Table::Rounded(6), Table::Shared].repeat(40) {
        let (code, mut state) = (Code::new(steps(), rng.u32(1..40), table).unwrap(), 0);
        let draw = |_| {
            let row = steps().rows()[state].clone();
            let letter = rng.usize(..row.len());
            state = row[letter].unwrap().0;
            letter as u8
        };
        let (letters, mut writer) =
            (Vec::from_iter((0..200).map(draw)), BitWriter::new(Vec::new()));
        assert_eq!(code.encode(&mut writer, 2, &[1]).unwrap_err().kind(), ErrorKind::InvalidValue);
        code.encode(&mut writer, 0, &letters).unwrap();
        writer.finish().unwrap();
        let bytes = writer.into_inner();
        let decode = |bytes: &[u8], limit| code.decode(&mut BitReader::new(bytes), 0, limit);
        assert_eq!(decode(&bytes, 200).unwrap(), letters);
        assert_eq!(decode(&bytes, 199).unwrap_err().kind(), ErrorKind::LimitExceeded);
        assert!(decode(&bytes[..bytes.len() / 2], 200).is_err());
    }
}

#[test]
fn impossible_designs_are_refused() {
    assert!(Steps::new(vec![vec![Some((1, 0))], vec![Some((0, 0))]]).is_err());
    assert!(Steps::new(vec![vec![Some((1, 1))]]).is_err() && Steps::new(vec![vec![None]]).is_err());
    assert_eq!(Code::new(steps(), 200, Table::Exact).unwrap_err().kind(), ErrorKind::LimitExceeded);
    assert!(
        Source::new(vec![vec![(0.5, 0), (f64::NAN, 0)]]).is_err() && source().steps(0.0).is_err()
    );
}
