//! Live maps whose clusters stand on a row.

use gsq::internals::{repair_work, set_repair_budget};
use gsq::{MapOptions, Placement};
use gsq_testkit::{Rng, laws, shapes};

use crate::model::Model;
use crate::sequences::{edit, lattice};

#[test]
fn repairs_keep_every_cluster_on_its_heaviest_row() {
    for (seed, law) in (0..28).zip(laws().into_iter().cycle()) {
        let points = match seed % 4 {
            0 => shapes::generate("zipf", 80, seed),
            side => lattice(60, [3, 6, 40][side as usize - 1], &[1.0, 2.0, 3.0], seed),
        };
        let options = MapOptions::new().planar(true).size(law).placement(Placement::Row);
        let options = options.aspect(if seed % 3 == 0 { 0.3 } else { 1.0 });
        for mut model in [Model::new(options.clone(), &points), Model::steady(options, 0.5, &points)] {
            let (mut rng, mut repairs) = (Rng::with_seed(seed), 0);
            set_repair_budget(&mut model.live, Some(u64::MAX / 2));
            for _ in 0..15 {
                (0..3).for_each(|_| edit(&mut model, &points, &mut rng));
                model.commit();
                repairs += usize::from(repair_work(&model.live).is_some());
                let map = model.live.map();
                let mut ids = Vec::from_iter(map.root());
                while let Some(id) = ids.pop() {
                    let cluster = map.cluster(id).unwrap();
                    let lead = map.cluster(cluster.row).unwrap();
                    assert_eq!((cluster.x, cluster.y), (lead.x, lead.y));
                    assert!(map.rows(id).unwrap().all(|row| model.rows[&row].0.weight <= lead.weight));
                    ids.extend(map.children(id).unwrap().into_iter().flatten());
                }
            }
            assert!(repairs > 10);
        }
    }
}
