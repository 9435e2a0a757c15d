package main

import (
	"bytes"
	"fmt"
	"math"

	"github.com/motifwatch/motifwatch/match"
)

// The plot's geometry, in pixels.
const (
	cellWidth, cellHeight = 42, 22
	leftMargin, topMargin = 58, 34
	bottomMargin          = 46
	legendHeight          = 46
)

const regionStyle = `fill="none" stroke="#d9480f" stroke-width="2.5" stroke-linecap="square"`

// A measure is what one panel shows. Its colour runs on a log scale from worst to best.
type measure struct {
	title       string
	value       func(*point) float64
	worst, best float64
}

var measures = []measure{
	{"% of positions read by fragments", func(p *point) float64 { return 100 * p.shareRead }, 200, 1},
	{"Mbase/s of fragments", func(p *point) float64 {
		if math.IsNaN(p.shareRead) {
			return math.NaN()
		}
		return p.speed[match.Fragments]
	}, 100, 50_000},
	{"Mbase/s of auto", func(p *point) float64 { return p.speed[match.Auto] }, 100, 50_000},
}

type canvas struct{ bytes.Buffer }

func (c *canvas) printf(format string, values ...any) {
	fmt.Fprintf(c, format+"\n", values...)
}

func (c *canvas) label(x, y int, attributes, text string) {
	c.printf(`<text x="%d" y="%d" %s>%s</text>`, x, y, attributes, text)
}

// plot draws a heat map over m and z for each series and measure, as SVG.
func plot(all []series) []byte {
	panelWidth := leftMargin + len(sweepZs)*cellWidth
	panelHeight := topMargin + len(all[0].points)/len(sweepZs)*cellHeight + bottomMargin
	width, height := len(measures)*panelWidth+12, len(all)*panelHeight+legendHeight
	var c canvas
	c.printf(`<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %d %d" width="%[1]d" height="%[2]d" font-family="sans-serif" font-size="11" text-anchor="middle">`, width, height)
	c.printf(`<title>Positions read and speed against motif length m and threshold z</title>`)
	c.printf(`<rect width="%d" height="%d" fill="white"/>`, width, height)
	for row, one := range all {
		for column, what := range measures {
			c.printf(`<g transform="translate(%d %d)">`, column*panelWidth+leftMargin, row*panelHeight+topMargin)
			c.panel(one, what)
			c.printf(`</g>`)
		}
	}
	y := height - legendHeight
	c.printf(`<rect x="%d" y="%d" width="22" height="12" %s/>`, leftMargin, y+2, regionStyle)
	c.label(leftMargin+30, y+12, `text-anchor="start"`,
		"The sublinear region of Barton, Liu and Pissis: z/m &lt; min(1/log z, log σ/(log z (log m + log log σ))), with σ = 4")
	c.label(leftMargin+11, y+32, "", none)
	c.label(leftMargin+30, y+32, `text-anchor="start"`, "Their method does not apply, since a hit may be black throughout. Darker is better. "+
		"A position counts each time it is read.")
	c.printf(`</svg>`)
	return c.Bytes()
}

func (c *canvas) panel(one series, what measure) {
	rows := len(one.points) / len(sweepZs)
	width, height := len(sweepZs)*cellWidth, rows*cellHeight
	c.label(width/2, -10, `font-size="12" font-weight="bold"`, one.profile+": "+what.title)
	c.label(width/2, height+30, `font-style="italic"`, "z")
	c.label(-38, height/2, `font-style="italic"`, "m")
	var outline string
	for i, p := range one.points {
		row, column := i/len(sweepZs), i%len(sweepZs)
		x, y := column*cellWidth, height-(row+1)*cellHeight
		c.cell(x, y, what.value(&p), what)
		if column == 0 {
			c.label(-6, y+15, `text-anchor="end"`, fmt.Sprint(p.m))
		}
		if row == 0 {
			c.label(x+cellWidth/2, height+15, "", formatZ(p.z))
		}
		// The region is a staircase: each row starts at the left and is no shorter than the one below.
		if sublinear(p.m, p.z) && (column+1 == len(sweepZs) || !sublinear(p.m, sweepZs[column+1])) {
			if outline == "" {
				outline = fmt.Sprintf("M0 %d", y+cellHeight)
			}
			outline += fmt.Sprintf("H%dV%d", x+cellWidth, y)
		}
	}
	c.printf(`<path d="%sH0Z" %s/>`, outline, regionStyle)
}

func (c *canvas) cell(x, y int, value float64, what measure) {
	fill, ink := "#f4f4f4", "#777"
	if !math.IsNaN(value) {
		merit := min(max(math.Log(value/what.worst)/math.Log(what.best/what.worst), 0), 1)
		fill, ink = fmt.Sprintf("hsl(208,65%%,%.0f%%)", 95-70*merit), "black"
		if merit > 0.65 {
			ink = "white"
		}
	}
	c.printf(`<rect x="%d" y="%d" width="%d" height="%d" fill="%s" stroke="white"/>`, x, y, cellWidth, cellHeight, fill)
	c.label(x+cellWidth/2, y+15, `fill="`+ink+`"`, figure(value, ""))
}
