// Command feed writes the streaming copy of stream/internal/feed.
package main

import (
	b "github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

//go:generate go run . -out ../../../stream/internal/feed/copy_amd64.s

func main() {
	const lineSize, width = 64, 16
	b.ConstraintExpr("!purego")
	b.TEXT("streamLines", b.NOSPLIT, "func(dst, src *byte, lines int)")
	dst := operand.Mem{Base: b.Load(b.Param("dst"), b.GP64())}
	src := operand.Mem{Base: b.Load(b.Param("src"), b.GP64())}
	lines := b.Load(b.Param("lines"), b.GP64())

	b.Label("loop")
	for at := 0; at < lineSize; at += width {
		v := b.XMM()
		b.MOVOU(src.Offset(at), v)
		b.MOVNTO(v, dst.Offset(at))
	}
	b.ADDQ(operand.U8(lineSize), src.Base)
	b.ADDQ(operand.U8(lineSize), dst.Base)
	b.DECQ(lines)
	b.JNZ(operand.LabelRef("loop"))

	b.Comment("Streaming stores are not ordered with the store that announces them.")
	b.SFENCE()
	b.RET()
	b.Generate()
}
