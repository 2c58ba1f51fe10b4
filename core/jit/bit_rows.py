"""The innermost loops over rows of bits, in LLVM's vectors of one cache line.

The auto-vectoriser's set-up and tail cost more than a short row does. LLVM splits the vectors to
fit a CPU without AVX-512.
"""

from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from tripeel.core.jit.primitives import LINE_WORDS, emit_prefetch

LINE_BITS = 64 * LINE_WORDS
GROUP = 4
"""The edges that are counted at once."""
PLANES = 66
"""64 bits, rounded up to whole steps."""
_PLANES_AT_ONCE = 6
"""A carry out of this many planes is rare enough for a branch."""

_WORD = ir.IntType(64)
_LINE = ir.VectorType(_WORD, LINE_WORDS)


class _Lines:
    """Emits the instructions on lines."""

    def __init__(self, context: Any, builder: Any) -> None:
        self._context, self._builder = context, builder

    def of(self, kind: Any, array: Any, start: Any) -> Any:
        words = self._context.make_array(kind)(self._context, self._builder, array).data
        return self._builder.bitcast(self._builder.gep(words, [start]), _LINE.as_pointer())

    def common(self, rows: Any, index: Any) -> Any:
        lines = (self._builder.load(self._builder.gep(row, [index]), align=8) for row in rows)
        return self._builder.and_(*lines)

    def zeros(self) -> Any:
        return cgutils.alloca_once_value(self._builder, ir.Constant(_LINE, None))

    def add_count(self, sums: Any, line: Any) -> None:
        counts = self._call("ctpop", _LINE, line)
        self._builder.store(self._builder.add(self._builder.load(sums), counts), sums)

    def add_bits(self, digits: Any, one: Any, other: Any) -> Any:
        """A full adder for each bit. Returns the carries."""
        builder = self._builder
        before, odd = builder.load(digits), builder.xor(one, other)
        builder.store(builder.xor(before, odd), digits)
        return builder.or_(builder.and_(one, other), builder.and_(before, odd))

    def reduce(self, operation: str, line: Any) -> Any:
        return self._call(f"vector.reduce.{operation}", _WORD, line)

    def _call(self, name: str, result: Any, line: Any) -> Any:
        kind, name = ir.FunctionType(result, [_LINE]), f"llvm.{name}.v{LINE_WORDS}i64"
        function = cgutils.get_or_insert_function(self._builder.module, kind, name)
        return self._builder.call(function, [line])


def _count_queue(
    _typing: Any, rows: Any, own_rows: Any, queues: Any, starts: Any, _groups: Any, sizes: Any
) -> Any:
    # Without AVX-512, counting bits costs more than adding them, so one line in four is counted
    # and the rest is carried (Harley and Seal).
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        emit = _Lines(context, builder)
        first_word, first_edge = cgutils.unpack_tuple(builder, arguments[3])
        lines, own_lines = cgutils.unpack_tuple(builder, arguments[5])
        hubs = emit.of(rows, arguments[0], first_word)
        sources = emit.of(own_rows, arguments[1], _WORD(0))
        edges = context.make_array(queues)(context, builder, arguments[2]).data

        def rows_of(at: Any, offset: int) -> tuple[Any, Any]:
            queued = builder.load(builder.gep(edges, [builder.add(at, _WORD(offset))]))
            edge = builder.zext(queued, _WORD)
            hub, slot = builder.urem(edge, _WORD(LINE_BITS)), builder.udiv(edge, _WORD(LINE_BITS))
            row = builder.gep(hubs, [builder.mul(hub, lines)])
            return row, builder.gep(sources, [builder.mul(slot, own_lines)])

        ones, twos, total = emit.zeros(), emit.zeros(), emit.zeros()
        with cgutils.for_range(builder, arguments[4]) as group:
            at = builder.add(first_edge, builder.mul(group.index, _WORD(GROUP)))
            pairs = [rows_of(at, offset) for offset in range(2 * GROUP)]
            with cgutils.for_range(builder, lines) as line:
                for coming, _ in pairs[GROUP:]:
                    emit_prefetch(builder, builder.gep(coming, [line.index]))
                carries = [
                    emit.add_bits(ones, *(emit.common(pair, line.index) for pair in two))
                    for two in (pairs[:2], pairs[2:GROUP])
                ]
                emit.add_count(total, emit.add_bits(twos, *carries))
        for digits in (twos, ones):
            builder.store(builder.add(builder.load(total), builder.load(total)), total)
            emit.add_count(total, builder.load(digits))
        return emit.reduce("add", builder.load(total))

    return types.uint64(rows, own_rows, queues, starts, types.uint64, sizes), generate


def _count_row(
    _typing: Any, rows: Any, _start: Any, own_row: Any, _also: Any, _lines: Any, planes: Any
) -> Any:
    def generate(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        emit = _Lines(context, builder)

        def add(carry: Any, lowest: Any) -> None:
            before = builder.block
            ripple, done = builder.append_basic_block("ripple"), builder.append_basic_block("done")
            builder.branch(ripple)
            builder.position_at_end(ripple)
            carry_in, plane_in = builder.phi(_LINE), builder.phi(lowest.type)
            carry_in.add_incoming(carry, before)
            plane_in.add_incoming(lowest, before)
            carry, plane = carry_in, plane_in
            for _ in range(_PLANES_AT_ONCE):
                bits = builder.load(plane, align=8)
                builder.store(builder.xor(bits, carry), plane, align=8)
                carry, plane = builder.and_(bits, carry), builder.gep(plane, [_WORD(1)])
            carry_in.add_incoming(carry, ripple)
            plane_in.add_incoming(plane, ripple)
            overflow = builder.icmp_unsigned("!=", emit.reduce("or", carry), _WORD(0))
            builder.cbranch(overflow, ripple, done).set_weights([1, 99])
            builder.position_at_end(done)

        pair = emit.of(rows, *arguments[:2]), emit.of(own_row, *arguments[2:4])
        counters, sums = emit.of(planes, arguments[5], _WORD(0)), emit.zeros()
        with cgutils.for_range(builder, arguments[4]) as line:
            both = emit.common(pair, line.index)
            emit.add_count(sums, both)
            add(both, builder.gep(counters, [builder.mul(line.index, _WORD(PLANES))]))
        return emit.reduce("add", builder.load(sums))

    return types.uint64(rows, types.uint64, own_row, types.uint64, types.uint64, planes), generate


count_queue = intrinsic(_count_queue)
"""count_queue(rows, own_rows, queues, (first word, first edge), groups, (lines, own lines))

The bits that the two rows of each queued edge have in common. An edge is its source's slot times
`LINE_BITS`, plus its hub's number from the first word. One more group is read, to fetch ahead.
"""
tally_row = intrinsic(_count_row)
"""tally_row(rows, start, own_rows, start, lines, planes)

The bits that two rows have in common. One is also added to the bit-sliced counter of each.
"""
