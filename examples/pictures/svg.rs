//! Panels side by side, as SVG.

use gsq::Cluster;

const GAP: f64 = 12.0;
const CAPTION: f64 = 26.0;
const STYLE: &str = "text{font:11px sans-serif;text-anchor:middle;fill:#fff}.caption{font-size:14px;fill:#222}\
    .ground{fill:#f3f1ec}.dots{stroke:#9a958a;stroke-width:2;stroke-linecap:round}\
    .many{fill:#2563a8}.one{fill:#2f855a}.below{fill:#c05621;fill-opacity:.8}\
    .kind0{fill:#0072b2}.kind1{fill:#b36b00}.kind2{fill:#00805d}.kind3{fill:#a8508a}.kind4{fill:#c2410c}\
    .kind5{fill:#5b4bb7}.mixed{fill:#777}circle{fill:#2563a8;fill-opacity:.75}\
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

    /// A closed shape, filled.
    pub fn polygon(&mut self, corners: impl IntoIterator<Item = [f64; 2]>) {
        self.body += &format!("<polygon class=\"area\" points=\"{}\"/>\n", points(corners));
    }

    pub fn line(&mut self, corners: impl IntoIterator<Item = [f64; 2]>) {
        self.body += &format!("<polyline class=\"line\" points=\"{}\"/>\n", points(corners));
    }

    /// A marker at its true size, with its count if there is room.
    pub fn marker(&mut self, cluster: &Cluster, at: [f64; 2], aspect: f64) {
        let class = match cluster.count {
            _ if cluster.below_min_count => "below",
            1 => "one",
            _ => "many",
        };
        self.rectangle(class, at, [cluster.size, cluster.size * aspect], 3.0);
        if cluster.count > 1 && cluster.size >= 20.0 {
            self.text(at, &cluster.count.to_string());
        }
    }

    /// Round a centre, with corners of that radius.
    pub fn rectangle(&mut self, class: &str, [x, y]: [f64; 2], [width, height]: [f64; 2], radius: f64) {
        let (left, top) = (x - width / 2.0, y - height / 2.0);
        self.body += &format!(
            "<rect class=\"{class}\" x=\"{left:.1}\" y=\"{top:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" \
             rx=\"{radius:.1}\"/>\n"
        );
    }

    pub fn circle(&mut self, [x, y]: [f64; 2], size: f64) {
        self.body += &format!("<circle cx=\"{x:.1}\" cy=\"{y:.1}\" r=\"{:.1}\"/>", size / 2.0);
    }

    pub fn text(&mut self, [x, y]: [f64; 2], text: &str) {
        let text = text.replace('&', "&amp;").replace('<', "&lt;");
        self.body += &format!("<text x=\"{x:.1}\" y=\"{:.1}\">{text}</text>\n", y + 4.0);
    }
}

fn points(corners: impl IntoIterator<Item = [f64; 2]>) -> String {
    Vec::from_iter(corners.into_iter().map(|[x, y]| format!("{x:.1},{y:.1}"))).join(" ")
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
