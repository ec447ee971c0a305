// The bulletin on paper. pdf.py writes its data, whose strings are never read as markup.
#let data = json("bulletin.json")
#let (words, month) = (data.words, data.month)
#let (ink, faint, rule) = (rgb("#1f2328"), rgb("#57606a"), rgb("#d5d9de"))
#let (navy, panel, alert) = (rgb("#14385c"), rgb("#f4f6f8"), rgb("#9a1f17"))
#let maps(kind) = data.maps.at(kind, default: ())
#let digits(number) = str(number).clusters().map(x => data.digits.clusters().at(int(x))).join()
// A user's text may run the other way than the bulletin's.
#let own(content) = "\u{2068}" + content + "\u{2069}"
#let note(content) = text(size: 7.5pt, fill: faint, content)

#set document(title: data.title, author: data.agency, keywords: data.mark, date: none)
#set text(
  font: data.fonts, size: 9pt, fill: ink, lang: data.language, hyphenate: false,
  dir: if data.is_right_to_left { rtl } else { ltr }, top-edge: 0.75em, bottom-edge: -0.2em,
)
#set par(leading: 0.4em, spacing: 0.7em)
#set list(spacing: 0.65em)
#set page(paper: "a4", margin: (x: 16mm, top: 14mm, bottom: 19mm), header: context {
  // A page may be passed on alone.
  if here().page() > 1 and month.cautions != () { text(size: 7pt, fill: alert, month.cautions.first()) }
}, footer: context note(grid(
  columns: (1fr, auto), column-gutter: 1em, stroke: (top: 0.5pt + rule), inset: (top: 4pt),
  (data.title, data.agency, data.contact).filter(x => x != "").map(own).join(" · "),
  words.page.replace("{number}", digits(here().page())).replace("{total}", digits(counter(page).final().first())),
)))
#show heading: it => block(
  width: 100%, above: 1.5em, below: 0.7em, inset: (bottom: 4pt), stroke: (bottom: 0.5pt + rule), sticky: true,
  text(size: if it.level == 1 { 12pt } else { 9.5pt }, fill: navy, it.body),
)

#let swatch(fill) = box(width: 11pt, height: 7pt, baseline: 0.5pt, stroke: 0.4pt + faint, fill: (
  if fill == "hatched" {
    tiling(size: (3pt, 3pt), line(start: (0%, 100%), end: (100%, 0%), stroke: 0.4pt))
  } else if fill == "dotted" {
    tiling(size: (3pt, 3pt), circle(radius: 0.5pt, fill: ink))
  } else { rgb(fill) }
))
#let legend(swatches) = block(above: 0.5em, text(size: 7pt, par(
  leading: 0.5em, swatches.map(x => box(swatch(x.fill) + h(3pt) + x.text + h(6pt))).join(" "),
)))

// As wide as there is room for, and no taller than `tallest`.
#let drawing(view, tallest, alt) = layout(room => box(stroke: 0.5pt + rule, image(
  bytes(view.svg), format: "svg", alt: alt, width: calc.min(room.width, tallest / view.aspect),
)))
#let caption(map) = text(size: 8pt, strong(map.name) + linebreak() + note(map.detail))
#let insets(map, tallest) = for view in map.views.slice(1) {
  let width = calc.min(tallest / view.aspect, 2.6 * tallest)
  box(inset: (top: 2pt), grid(
    columns: (width, auto), column-gutter: 3pt, align: horizon,
    drawing(view, tallest, view.name), text(size: 6pt, fill: faint, own(view.name) + h(4pt)),
  ))
}
#let picture(map, tallest) = {
  block(below: 0pt, drawing(map.views.first(), tallest, map.name))
  insets(map, tallest / 7)
}
// Rows of maps, whose captions and legends line up. A row stays on one page.
#let in-rows(cards, columns) = for row in cards.chunks(columns) {
  let parts = range(row.first().len()).map(n => row.map(card => card.at(n)) + ([],) * (columns - row.len()))
  block(breakable: false, below: 1em, grid(
    columns: (1fr,) * columns, column-gutter: 8pt, row-gutter: 3pt, ..parts.flatten(),
  ))
}
#let maps-apart(groups, columns: 3, tallest: 55mm) = in-rows(
  groups.map(x => (caption(x.panels.first()), picture(x.panels.first(), tallest), legend(x.legend))),
  if groups.len() == 4 { 4 } else { columns },
)

#let chart(drawn, height: 23mm) = block(width: 100%, breakable: false, above: 1em, {
  block(below: 0.9em, text(size: 8pt, strong(drawn.title)))
  align(right, block(width: 100% - 9mm, height: height, below: 0pt, {
    image(bytes(drawn.svg), format: "svg", alt: drawn.title, width: 100%, height: 100%, fit: "stretch")
    for (label, share) in drawn.up {
      place(top + left, dx: -10mm, dy: share * 100% - 3pt, box(width: 9mm, align(right, note(label))))
    }
    for (label, share) in drawn.across {
      place(top + left, dx: share * 100%, dy: 100%, line(angle: 90deg, length: 2pt, stroke: 0.4pt + faint))
      place(top + left, dx: share * 100% - 20mm, dy: 100% + 4pt, box(width: 40mm, align(center, note(label))))
    }
  }))
  if drawn.across.len() > 0 { v(5mm) }
  if drawn.legend != () { legend(drawn.legend) }
})

#let tabled(shown) = {
  set text(size: 8pt)
  let cell(row, it) = {
    text(weight: if row.is_main or it.detail != "" { "bold" } else { "regular" }, own(it.text))
    if it.detail != "" { h(5pt) + note(it.detail) }
  }
  let has-details = shown.rows.first().cells.first().detail != ""
  table(
    columns: shown.columns.enumerate().map(((n, x)) => if n == 0 and has-details { 6fr } else if x.is_text { 2fr } else { 1fr }),
    align: (x, y) => (if shown.columns.at(x).is_text { start } else { end }) + (if y == 0 { bottom } else { horizon }),
    inset: (x: 3pt, y: 2.2pt),
    stroke: (x, y) => (bottom: if y == 0 { 0.6pt + faint } else { 0.3pt + rule }),
    fill: (x, y) => if y > 0 and shown.rows.at(y - 1).is_main { panel },
    table.header(..shown.columns.map(x => strong(x.heading))),
    ..shown.rows.map(row => row.cells.map(it => table.cell(breakable: false, cell(row, it)))).flatten(),
  )
  if shown.note != "" { note(shown.note) }
}

#block(stroke: (bottom: 2pt + navy), inset: (bottom: 7pt), grid(
  columns: (auto, 1fr, auto), align: (horizon, horizon, horizon + end),
  if data.logo != none { box(image(data.logo, height: 13mm, alt: data.agency)) + h(8pt) },
  {
    if data.agency != "" { block(below: 0.4em, text(size: 10pt, fill: faint, strong(own(data.agency)))) }
    text(size: 15pt, fill: navy, strong((words.title, data.place).filter(x => x != "").map(own).join(" · ")))
  },
  block(below: 0.4em, text(size: 12pt, fill: navy, strong(month.label))) + note(data.issued),
))
#for caution in month.cautions {
  block(width: 100%, fill: rgb("#fdf1f0"), inset: 5pt, text(fill: alert, caution))
}
#block(above: 1.1em, below: 0.5em, text(size: 19pt, fill: if month.is_doubted { alert } else { ink }, strong(month.headline)))
#text(size: 10pt, fill: faint, month.basis)

#if month.figures != () {
  grid(columns: (1fr,) * month.figures.len(), column-gutter: 5pt, fill: panel, inset: 6pt, ..month.figures.map(x => {
    let figure = if month.is_doubted { text(fill: faint, x.figure) + text(fill: alert, " ?") } else { strong(x.figure) }
    block(below: 0.3em, text(size: 16pt, figure)) + x.label + linebreak() + note(x.context)
  }))
}
#block(above: 1em, below: 1em, text(size: 9.5pt, list(..month.points)))

// The lead map takes what is left of the first page, or else the second.
#for group in maps("lead") {
  block(height: 85mm, below: 0pt, breakable: false)
  v(-85mm)
  let map = group.panels.first()
  block(height: 1fr, layout(room => {
    let doubt = if month.is_doubted { text(fill: alert, " · " + words.in_doubt) }
    block(below: 4pt, strong(map.name) + text(fill: faint, " " + map.detail + " · " + month.label) + doubt)
    let below = legend(group.legend) + insets(map, 14mm)
    let tallest = room.height - measure(below, width: room.width).height - 9mm
    block(below: 0pt, drawing(map.views.first(), tallest, map.name))
    below
  }))
  pagebreak(weak: true)
}

#if data.comment != () {
  heading(words.comment)
  for paragraph in data.comment { par(text(size: 9.5pt, own(paragraph))) }
}

#if data.outlook != none {
  heading(data.outlook.heading)
  block(sticky: true, list(..data.outlook.points))
  maps-apart(maps("outlook"), columns: 2, tallest: 75mm)
  chart(data.outlook.fan, height: 34mm)
  if data.outlook.fans != () {
    block(sticky: true, note(data.outlook.note))
    in-rows(data.outlook.fans.map(x => (chart(x, height: 14mm),)), 5)
  }
}

#heading(words.history_heading)
#for drawn in data.history { chart(drawn) }
#note(words.history_note)

#heading(words.scales_heading)
#tabled(month.scales)
#par(note(data.glossary))
#for group in maps("indices") {
  let columns = if group.panels.len() > 6 { 4 } else { 3 }
  let rows = group.panels.map(map => (caption(map), picture(map, 42mm))).chunks(columns)
  // As a header, the legend goes with them to the next page.
  grid(row-gutter: 0.8em, grid.header(legend(group.legend)), ..rows.map(row => in-rows(row, columns)))
}

#if data.rain_chart != none {
  heading(words.weather_heading)
  block(sticky: true, list(..month.weather))
  maps-apart(maps("weather"))
  chart(data.rain_chart)
}

#if maps("changes") != () {
  heading(data.changes_heading)
  maps-apart(maps("changes"))
}

#if month.places != none {
  heading(data.places_heading)
  tabled(month.places)
}

#if data.droughts != none {
  heading(words.droughts)
  block(breakable: false, tabled(data.droughts))
}

#for (title, lines) in ((words.about, (..data.method, data.made)), (words.warnings, data.warnings), (words.credits, data.credits)) {
  if lines != () {
    heading(level: 2, title)
    note(list(..lines.map(own)))
  }
}
