using System.Runtime.CompilerServices;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Walks;

/// <summary>Goes through the rows of an <see cref="Arena"/>, from a given cell on.</summary>
/// <param name="cells">The arena.</param>
/// <param name="rowCells">As in <see cref="CellsOf"/>.</param>
/// <param name="position">The first cell to look at.</param>
internal ref struct RowCursor(Span<uint> cells, int rowCells, int position)
{
    private readonly Span<uint> _cells = cells;

    public RowCursor(RangeContext range, WalkSpec spec, int position = 0)
        : this(Arena.Cells(range), CellsOf(spec), position)
    {
    }

    /// <summary>The first cell after the current row.</summary>
    public int Position { get; private set; } = position;

    /// <summary>The cell of the current row's start.</summary>
    public int Start { get; private set; }

    public readonly bool AtEnd => Position >= _cells.Length;

    public readonly bool IsRejected => rowCells == 0 && (_cells[Start - 1] & Arena.Rejected) != 0;

    /// <summary>The current row, from its start on.</summary>
    public readonly Span<uint> Row => _cells[Start..Position];

    /// <summary>The cells of every row; zero if each row begins with its length.</summary>
    public static int CellsOf(WalkSpec spec) => spec.Lengths.Vary ? 0 : (int)spec.RowCells;

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        if (AtEnd)
        {
            return false;
        }

        Start = rowCells == 0 ? Position + 1 : Position;
        Position = Start + (rowCells == 0 ? 1 + (int)(_cells[Position] & ~Arena.Rejected) : rowCells);
        Hardware.Prefetch(_cells, Position + (3L * (Position - Start)));
        return true;
    }
}
