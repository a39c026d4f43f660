using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Products;

/// <summary>
/// A tile of a slice turned around: for each target, the sources in the tile. Summing a row then reads only the tile's own values,
/// which stay in cache, and writes one number to send. Rows are grouped by the target's range, hubs forming one more group.
/// Sources are laid out in blocks eight abreast, so that eight sums run at once and no loop ends unpredictably:
/// a long row lies across all eight lanes, and short rows of like length take a lane each. Gaps name a node that holds zero.
/// </summary>
/// <param name="groups">Where each group begins, and then where the last one ends.</param>
/// <param name="blocks">The blocks of all groups.</param>
/// <param name="sources">What the blocks hold.</param>
/// <param name="probabilities">Beside each source, its arc's probability; empty without weights.</param>
internal sealed class SpreadIndex(
    SpreadIndex.Group[] groups, SpreadIndex.Block[] blocks, Pinned<ushort> sources, Pinned<double> probabilities)
    : IStateObject<SpreadIndex>
{
    /// <summary>The nodes of a tile. With the one that holds zero, their values take 256 KB, well within a second-level cache.</summary>
    public const int TileNodes = short.MaxValue;

    public const int Abreast = 8;

    public long SizeBytes => (2L * blocks.Length) + ((long)sources.Length * PlaceBytes(probabilities.Length > 0));

    public Pinned<ushort> Sources => sources;

    public Pinned<double> Probabilities => probabilities;

    /// <summary>What one source, or a gap, takes.</summary>
    public static int PlaceBytes(bool weighted) => sizeof(ushort) + (weighted ? sizeof(double) : 0);

    public static SpreadIndex Read(ref ByteReader reader) =>
        new(
            reader.ReadSpan<Group>().ToArray(),
            reader.ReadSpan<Block>().ToArray(),
            new Pinned<ushort>(reader.ReadSpan<ushort>()),
            new Pinned<double>(reader.ReadSpan<double>()));

    public void Write(ByteWriter writer) =>
        writer.WriteSpan<Group>(groups).WriteSpan<Block>(blocks).WriteSpan<ushort>(sources.Span).WriteSpan<double>(probabilities.Span);

    /// <summary>A group's rows, among those of all groups.</summary>
    public Range Rows(int group) => groups[group].Row..groups[group + 1].Row;

    /// <summary>A group's blocks, and its first place among the sources.</summary>
    public ReadOnlySpan<Block> Blocks(int group, out int place)
    {
        place = groups[group].Place;
        return blocks.AsSpan(groups[group].Block..groups[group + 1].Block);
    }

    /// <summary>A group's first source, block and row.</summary>
    internal readonly record struct Group(int Place, int Block, int Row);

    /// <summary>So many times eight sources, of so many rows. A row that is alone has all the lanes.</summary>
    internal readonly record struct Block(byte Depth, byte Rows);
}
