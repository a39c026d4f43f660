using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;
using OrleansWalks.Core.Walks;

namespace OrleansWalks.Core.Community;

/// <summary>What a vertex has of the seeds' mass.</summary>
internal struct Mass
{
    /// <summary>A lower bound on its personalized PageRank: 1 − damping of all that has reached it, the residual too.</summary>
    public double Rank;

    /// <summary>What has reached it, and has not been passed on.</summary>
    public double Residual;

    /// <summary>The total weight of its edges, which is never zero.</summary>
    public double Degree;
    public int Local;
    public bool HasPushed;

    public readonly double Score => Rank / Degree;
}

/// <summary>The vertices of a range that any mass has reached, in the order in which it did. A hub's is at home.</summary>
internal sealed class Masses : IStateObject<Masses>
{
    /// <summary>With the index, and the room that both keep to grow in.</summary>
    public const int BytesEach = 104;

    private readonly NodeCounter _places = new();
    private readonly List<Mass> _masses = [];

    public static ObjectKey<Masses> Key { get; } = new("community.masses");

    public Span<Mass> All => CollectionsMarshal.AsSpan(_masses);

    public long SizeBytes => (long)BytesEach * _masses.Count;

    public static Masses Read(ref ByteReader reader)
    {
        var masses = new Masses();
        foreach (var mass in reader.ReadSpan<Mass>())
        {
            masses._masses.Add(mass);
            masses._places.At((uint)mass.Local) = masses._masses.Count;
        }

        return masses;
    }

    public void Write(ByteWriter writer) => writer.WriteSpan<Mass>(All);

    /// <summary>A vertex's entry, which is valid until the next is asked for.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public ref Mass At(Slice slice, int local)
    {
        ref var place = ref _places.At((uint)local);
        if (place == 0)
        {
            _masses.Add(new Mass { Local = local, Degree = slice.VertexStrength(local) });
            place = _masses.Count;
        }

        return ref All[place - 1];
    }
}
