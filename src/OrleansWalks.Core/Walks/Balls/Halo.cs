using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Randomness;

namespace OrleansWalks.Core.Walks.Balls;

/// <summary>
/// The union of the balls around a range's vertices: a record for each vertex inside them, however many balls it is in.
/// A record is the node, its degree, and its arcs as targets or as alias slots.
/// </summary>
internal sealed class Halo(bool weighted) : IStateObject<Halo>
{
    /// <summary>What a record costs beside its arcs, the index included.</summary>
    public const int OverheadBytes = 48;

    public static readonly ObjectKey<Halo> Key = new("halo");

    private readonly List<uint> _words = [];
    private readonly Dictionary<uint, int> _starts = [];

    public long SizeBytes => (4L * _words.Capacity) + ((long)(OverheadBytes - 8) * _starts.Count);

    public IEnumerable<uint> Nodes => _starts.Keys;

    private int WordsPerArc => weighted ? 3 : 1;

    public static Halo Of(Slice slice)
    {
        var halo = new Halo(slice.Aliases is not null);
        for (var local = 0; local < slice.Count; local++)
        {
            halo._starts[slice.NodeAt(local)] = halo._words.Count;
            halo._words.AddRange(slice.NodeAt(local), (uint)slice.Degree(local));
            halo._words.AddRange(
                slice.Aliases is { } slots ? MemoryMarshal.Cast<AliasSlot, uint>(slots.Span[slice.Row(local)]) : slice.TargetsOf(local));
        }

        return halo;
    }

    public static Halo Read(ref ByteReader reader)
    {
        var halo = new Halo(reader.Read() != 0);
        halo.AddRecords(reader.ReadSpan<uint>());
        return halo;
    }

    public void Write(ByteWriter writer) => writer.Write(weighted ? 1 : 0).WriteSpan<uint>(CollectionsMarshal.AsSpan(_words));

    public void AddRecords(ReadOnlySpan<uint> records)
    {
        while (!records.IsEmpty)
        {
            var length = 2 + ((int)records[1] * WordsPerArc);
            if (_starts.TryAdd(records[0], _words.Count))
            {
                _words.AddRange(records[..length]);
            }

            records = records[length..];
        }
    }

    public ReadOnlySpan<uint> Record(uint node)
    {
        var start = _starts[node];
        return CollectionsMarshal.AsSpan(_words).Slice(start, 2 + ((int)_words[start + 1] * WordsPerArc));
    }

    /// <summary>The out-neighbours of some nodes that are not yet in <paramref name="seen"/>, to which they are added.</summary>
    public List<uint> Expand(IEnumerable<uint> nodes, HashSet<uint> seen)
    {
        var next = new List<uint>();
        foreach (var node in nodes)
        {
            var record = Record(node);
            for (var word = weighted ? 3 : 2; word < record.Length; word += WordsPerArc)
            {
                if (seen.Add(record[word]))
                {
                    next.Add(record[word]);
                }
            }
        }

        return next;
    }

    /// <summary>The same step as a slice gives for this draw, or <see cref="Node.None"/> at a dead end.</summary>
    public uint Step(uint node, ulong random)
    {
        var record = Record(node);
        var scaled = Draw.Scale(random, record[1]);
        return record[1] == 0 ? Node.None
            : weighted ? MemoryMarshal.Cast<uint, AliasSlot>(record[2..])[(int)(scaled >> 32)].Pick((uint)scaled)
            : record[2 + (int)(scaled >> 32)];
    }
}
