//! Dyads packed side by side, in the order and precision in which kernels read them.

/// Dyads in a tile.
pub const LANES: usize = 8;
/// A run with fewer dyads than this costs more than scattering them.
const SHORTEST_RUN: usize = 4;

/// Scattered dyads go by blocks of so many receivers, whose values then stay in the cache.
const RECEIVERS_PER_BLOCK: u32 = 8192;

/// The columns of a tile. The dyad covariates follow.
pub const WEIGHT: usize = 0;
pub const OUTCOME: usize = 1;
pub const OFFSET: usize = 2;
pub const COVARIATES: usize = 3;

/// One value for each dyad of a tile.
#[derive(Clone, Copy, Debug, Default)]
#[repr(align(32))]
pub struct Pack(pub [f32; LANES]);

/// The ends of up to eight dyads, counted within their period. Unused lanes have weight zero.
#[derive(Clone, Copy, Debug, Default)]
pub struct Tile {
    pub senders: [u32; LANES],
    pub receivers: [u32; LANES],
    /// One sender and consecutive receivers, whose values load without gathering.
    pub is_run: bool,
}

/// A dyad on its way into a tile. `source` tells whoever packs it where its values are.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    pub sender: u32,
    pub receiver: u32,
    pub source: u32,
}

impl Pair {
    /// Orders pairs by sender and then receiver.
    pub fn key(&self) -> u64 {
        u64::from(self.sender) << 32 | u64::from(self.receiver)
    }
}

/// A tile, and the source of each lane in use.
pub type Plan = (Tile, [Option<u32>; LANES]);

/// Budget for `n_nodes` values, such that a run never reads past it.
pub fn padded(n_nodes: usize) -> usize {
    n_nodes.max(1).next_multiple_of(LANES)
}

/// Lays out pairs that are sorted by sender and receiver: in runs where they are dense enough.
pub fn plan(pairs: &[Pair], n_nodes: usize) -> Vec<Plan> {
    let last_start = (padded(n_nodes) - LANES) as u32;
    let mut plans = Vec::with_capacity(pairs.len() / LANES + 1);
    let mut loose = Vec::new();
    let mut rest = pairs;
    while let Some(first) = rest.first() {
        let start = first.receiver.min(last_start);
        let fits =
            |pair: &&Pair| pair.sender == first.sender && pair.receiver < start + LANES as u32;
        let (run, after) = rest.split_at(rest.iter().take_while(fits).count());
        rest = after;
        if run.len() < SHORTEST_RUN {
            loose.extend_from_slice(run);
            continue;
        }
        let mut sources = [None; LANES];
        for pair in run {
            let lane = (pair.receiver - start) as usize;
            // A pair's second row cannot share the lane of its first.
            if sources[lane].is_some() {
                loose.push(*pair);
            } else {
                sources[lane] = Some(pair.source);
            }
        }
        let receivers = std::array::from_fn(|lane| start + lane as u32);
        plans.push((Tile { senders: [first.sender; LANES], receivers, is_run: true }, sources));
    }
    loose.sort_by_key(|pair| pair.receiver / RECEIVERS_PER_BLOCK);
    plans.extend(loose.chunks(LANES).map(scattered));
    plans
}

/// A tile for up to eight pairs that have nothing in common.
pub fn scattered(pairs: &[Pair]) -> Plan {
    let (mut tile, mut sources): Plan = Default::default();
    for (lane, pair) in pairs.iter().enumerate() {
        tile.senders[lane] = pair.sender;
        tile.receivers[lane] = pair.receiver;
        sources[lane] = Some(pair.source);
    }
    (tile, sources)
}

/// `width` packs for each plan, in which column c of a lane in use is `value(source, c)`.
pub fn pack(plans: &[Plan], width: usize, value: impl Fn(usize, usize) -> f32) -> Vec<Pack> {
    let mut packs = Vec::with_capacity(plans.len() * width);
    for (_, sources) in plans {
        let column =
            |c| Pack(sources.map(|source| source.map_or(0.0, |source| value(source as usize, c))));
        packs.extend((0..width).map(column));
    }
    packs
}

/// What all the dyads of a chunk have in common.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Kind {
    /// No outcome is a fraction.
    pub is_binary: bool,
    /// Some weight is not one.
    pub is_weighted: bool,
    /// Each says much about its two nodes, as a rare outcome does.
    pub is_informative: bool,
    /// The weight with which their period's aggregate has counted each as a non-tie.
    pub displaced: f32,
}

/// Some tiles of one period: the unit of parallel work.
#[derive(Clone, Debug)]
pub struct Chunk {
    pub tiles: Vec<Tile>,
    /// `width` packs for each tile.
    pub values: Vec<Pack>,
    pub width: usize,
    pub kind: Kind,
}

/// One dyad of a chunk. Its `slot` is its tile's index times [`LANES`], plus its lane.
#[derive(Clone, Copy, Debug)]
pub struct Dyad {
    pub sender: usize,
    pub receiver: usize,
    pub outcome: f64,
    /// Negative for a pair that its period's aggregate should not have counted.
    pub weight: f64,
    pub slot: usize,
}

impl Chunk {
    /// Finds out for itself whether it is binary, or weighted.
    pub fn new(
        plans: &[Plan],
        width: usize,
        kind: Kind,
        value: impl Fn(usize, usize) -> f32,
    ) -> Self {
        let values = pack(plans, width, value);
        let [is_binary, is_plain] = [OUTCOME, WEIGHT].map(|column| {
            let mut all = values.chunks_exact(width).flat_map(|columns| columns[column].0);
            all.all(|own| own == 0.0 || own == 1.0)
        });
        let tiles = plans.iter().map(|(tile, _)| *tile).collect();
        Self { tiles, values, width, kind: Kind { is_binary, is_weighted: !is_plain, ..kind } }
    }

    /// The tiles with these indices, their weights times `scale`.
    pub fn select(&self, indices: &[usize], scale: f32) -> Self {
        let mut values = Vec::with_capacity(indices.len() * self.width);
        for index in indices {
            values.extend_from_slice(&self.values[index * self.width..][..self.width]);
        }
        for columns in values.chunks_exact_mut(self.width) {
            columns[WEIGHT].0 = columns[WEIGHT].0.map(|weight| weight * scale);
        }
        Self { tiles: indices.iter().map(|&index| self.tiles[index]).collect(), values, ..*self }
    }

    /// With other values in a `column`, for the dyads that it has now.
    pub fn with_column(&self, column: usize, value: impl Fn(Dyad) -> f64) -> Self {
        let Kind { is_binary, is_weighted, .. } = self.kind;
        let (is_binary, is_weighted) =
            (is_binary && column != OUTCOME, is_weighted || column == WEIGHT);
        let mut chunk = Self { kind: Kind { is_binary, is_weighted, ..self.kind }, ..self.clone() };
        for dyad in self.dyads() {
            chunk.values[dyad.slot / LANES * self.width + column].0[dyad.slot % LANES] =
                value(dyad) as f32;
        }
        chunk
    }

    /// Each tile with its columns.
    #[inline(always)]
    pub fn iter(&self) -> impl Iterator<Item = (&Tile, &[Pack])> {
        self.tiles.iter().zip(self.values.chunks_exact(self.width))
    }

    pub fn value(&self, slot: usize, column: usize) -> f32 {
        self.values[slot / LANES * self.width + column].0[slot % LANES]
    }

    pub fn dyads(&self) -> impl Iterator<Item = Dyad> + '_ {
        self.iter().enumerate().flat_map(|(index, (tile, columns))| {
            let in_use = (0..LANES).filter(|&lane| columns[WEIGHT].0[lane] != 0.0);
            in_use.map(move |lane| Dyad {
                sender: tile.senders[lane] as usize,
                receiver: tile.receivers[lane] as usize,
                outcome: columns[OUTCOME].0[lane].into(),
                weight: columns[WEIGHT].0[lane].into(),
                slot: index * LANES + lane,
            })
        })
    }
}
