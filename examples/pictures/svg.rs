//! Panels side by side, as SVG.

use gsq::Cluster;

const GAP: f64 = 12.0;
const CAPTION: f64 = 26.0;
const STYLE: &str = "text{font:11px sans-serif;text-anchor:middle;fill:#fff}.caption{font-size:14px;fill:#222}\
    .ground{fill:#f3f1ec}.dots{stroke:#9a958a;stroke-width:2;stroke-linecap:round}\
    .many{fill:#2563a8}.one{fill:#2f855a}.below{fill:#c05621;fill-opacity:.8}\
    .line{fill:none;stroke:#777}.area{fill:#2563a8;fill-opacity:.15;stroke:#2563a8;stroke-linejoin:round}";

/// A caption, and what is drawn above it in pixels.
pub struct Panel {
    caption: String,
    body: String,
}

impl Panel {
    pub fn new(caption: impl Into<String>) -> Self {
        Self { caption: caption.into(), body: String::new() }
    }

    pub fn dots(&mut self, places: impl Iterator<Item = [f64; 2]>) {
        let dots: std::collections::BTreeSet<_> = places.map(|[x, y]| format!("M{x:.0} {y:.0}h0")).collect();
        self.body += &format!("<path class=\"dots\" d=\"{}\"/>\n", String::from_iter(dots));
    }

    /// A closed shape, of the class `line` or `area`.
    pub fn polygon(&mut self, class: &str, corners: impl IntoIterator<Item = [f64; 2]>) {
        let points: Vec<_> = corners.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}")).collect();
        self.body += &format!("<polygon class=\"{class}\" points=\"{}\"/>\n", points.join(" "));
    }

    /// A marker at its true size, with its count if there is room.
    pub fn marker(&mut self, cluster: &Cluster, [x, y]: [f64; 2], aspect: f64) {
        let class = match cluster.count {
            _ if cluster.below_min_count => "below",
            1 => "one",
            _ => "many",
        };
        let (width, height) = (cluster.size, cluster.size * aspect);
        let (left, top) = (x - width / 2.0, y - height / 2.0);
        self.body += &format!(
            "<rect class=\"{class}\" x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" rx=\"3\"/>\n"
        );
        if cluster.count > 1 && width >= 20.0 {
            self.body += &format!("<text x=\"{x:.1}\" y=\"{:.1}\">{}</text>\n", y + 4.0, cluster.count);
        }
    }
}

/// Panels of one size, in a row.
pub fn picture(panels: &[Panel], [width, height]: [f64; 2]) -> String {
    let (whole_width, whole_height) = (panels.len() as f64 * (width + GAP) - GAP, height + CAPTION);
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{whole_width}\" height=\"{whole_height}\">\n\
         <desc>Places from GeoNames, CC BY 4.0</desc><style>{STYLE}</style>\n\
         <rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>\n"
    );
    for (index, Panel { caption, body }) in panels.iter().enumerate() {
        let left = index as f64 * (width + GAP);
        svg += &format!(
            "<svg x=\"{left}\" width=\"{width}\" height=\"{height}\">\
             <rect class=\"ground\" width=\"{width}\" height=\"{height}\"/>\n{body}</svg>\n\
             <text class=\"caption\" x=\"{}\" y=\"{}\">{caption}</text>\n",
            left + width / 2.0,
            height + 18.0
        );
    }
    svg + "</svg>\n"
}
