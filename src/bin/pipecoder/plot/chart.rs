//! Drawing charts as SVG.

use crate::failure::{Failure, Outcome};
use plotters::coord::Shift;
use plotters::prelude::*;
use std::ops::Range;

pub const FONT: &str = "sans-serif";

/// Colours that stay apart for colour-blind readers too.
const COLOURS: [(u8, u8, u8); 8] = [
    (0, 114, 178),
    (213, 94, 0),
    (0, 158, 115),
    (204, 121, 167),
    (230, 159, 0),
    (86, 180, 233),
    (0, 0, 0),
    (150, 150, 150),
];

pub type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
pub type Drawn = Result<(), DrawingAreaErrorKind<std::io::Error>>;

pub fn colour(index: usize) -> RGBColor {
    let (red, green, blue) = COLOURS[index % COLOURS.len()];
    RGBColor(red, green, blue)
}

/// The text of an SVG file with a title.
pub fn svg(title: &str, size: (u32, u32), draw: impl FnOnce(&Area) -> Drawn) -> Outcome<String> {
    let mut text = String::new();
    let area = SVGBackend::with_string(&mut text, size).into_drawing_area();
    let titled = area
        .fill(&WHITE)
        .and_then(|()| area.margin(10, 0, 0, 0).titled(&printable(title), (FONT, 22)));
    let drawn = titled.and_then(|inner| draw(&inner)).and_then(|()| area.present());
    drop(area);
    drawn.map(|()| text).map_err(|cause| Failure::data(format_args!("drawing failed: {cause}")))
}

/// The back end escapes markup, but XML has no way to hold control characters.
fn printable(text: &str) -> String {
    text.replace(
        |letter: char| letter.is_control() || ('\u{FFFE}'..='\u{FFFF}').contains(&letter),
        "\u{FFFD}",
    )
}

#[derive(Clone, Copy, PartialEq)]
pub enum Mark {
    Line,
    LineWithDots,
    Bars,
    /// Rings of two sizes in turn, so that neighbours in one place both show.
    Rings,
}

pub struct Series {
    pub name: String,
    pub mark: Mark,
    pub points: Vec<(f64, f64)>,
}

pub struct Chart<'a> {
    pub x_title: &'a str,
    pub y_title: &'a str,
    /// Points above this are cut off.
    pub y_most: f64,
    pub series: Vec<Series>,
}

impl Chart<'_> {
    fn range(&self, pick: fn(&(f64, f64)) -> f64, most: f64) -> Range<f64> {
        let values = self.series.iter().flat_map(|series| &series.points).map(pick);
        let (low, high) =
            values.fold((0.0f64, 1e-9f64), |(low, high), value| (low.min(value), high.max(value)));
        let margin = (high.min(most) - low) * 0.05;
        low - if low < 0.0 { margin } else { 0.0 }..high.min(most) + margin
    }

    pub fn draw(&self, area: &Area) -> Drawn {
        let (x_range, y_range) =
            (self.range(|point| point.0, f64::MAX), self.range(|point| point.1, self.y_most));
        let mut chart = ChartBuilder::on(area)
            .margin(14)
            .x_label_area_size(45)
            .y_label_area_size(60)
            .build_cartesian_2d(x_range, y_range)?;
        let label = |value: &f64| format!("{}", (value * 1e6).round() / 1e6 + 0.0);
        chart
            .configure_mesh()
            .max_light_lines(0)
            .bold_line_style(BLACK.mix(0.1))
            .label_style((FONT, 16))
            .x_label_formatter(&label)
            .y_label_formatter(&label)
            .x_desc(self.x_title)
            .y_desc(self.y_title)
            .draw()?;
        for (index, Series { name, mark, points }) in self.series.iter().enumerate() {
            let (colour, name) = (colour(index), printable(name));
            let (shown, points) =
                (|point: &(f64, f64)| point.1 <= self.y_most, points.iter().copied());
            let drawn = match mark {
                Mark::Rings => {
                    let radius = 5 + 4 * (index % 2) as i32;
                    chart.draw_series(
                        points.map(|point| Circle::new(point, radius, colour.stroke_width(3))),
                    )?
                }
                Mark::Bars => chart.draw_series(points.map(|(x, y)| {
                    Rectangle::new([(x - 0.4, 0.0), (x + 0.4, y)], colour.filled())
                }))?,
                _ => {
                    let dots = points.filter(|_| *mark == Mark::LineWithDots);
                    chart.draw_series(dots.map(|point| Circle::new(point, 3, colour.filled())))?;
                    let runs = self.series[index].points.split(|point| !shown(point));
                    let lines = runs.filter(|run| run.len() > 1);
                    chart.draw_series(
                        lines.map(|run| PathElement::new(run, colour.stroke_width(2))),
                    )?
                }
            };
            drawn.label(name).legend(move |(x, y)| {
                Rectangle::new([(x, y - 2), (x + 16, y + 2)], colour.filled())
            });
        }
        if self.series.len() > 1 {
            let corner = match self.series[0].mark {
                Mark::Rings => SeriesLabelPosition::LowerRight,
                _ => SeriesLabelPosition::UpperRight,
            };
            let mut legend = chart.configure_series_labels();
            legend.legend_area_size(24).position(corner).label_font((FONT, 16));
            legend.background_style(WHITE.mix(0.9)).border_style(BLACK.mix(0.3)).draw()?;
        }
        Ok(())
    }
}
