using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using OrleansWalks.Core.Graphs;
using OrleansWalks.Core.Memory;

namespace OrleansWalks.Core.Sampling;

/// <summary>Renumbers whole walks for the result, eight cells at a time.</summary>
internal static unsafe class VertexKernel
{
    /// <summary>
    /// Replaces untagged nodes, which have <paramref name="extraBits"/> below them, by their <see cref="Layout.Vertex"/>.
    /// It leaves <see cref="Node.None"/> as it is.
    /// </summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public static void ToVertices(Layout layout, Span<uint> cells, int extraBits = 0)
    {
        var done = 0;
        for (var i = 0; Bounds.AreChecked && i < cells.Length; i++)
        {
            Bounds.Check(cells[i] == Node.None ? 0 : cells[i] >> extraBits >> layout.Shift, layout.Ranges);
        }

        if (Avx2.IsSupported)
        {
            var shift = layout.Shift;
            var (localMask, hubs) = (Vector256.Create((1u << shift) - 1), Vector256.Create((uint)layout.Hubs.Length));
            fixed (uint* firstVertex = layout.FirstVertices, cell = cells)
            {
                for (; done + Vector256<uint>.Count <= cells.Length; done += Vector256<uint>.Count)
                {
                    var given = Vector256.Load(cell + done);
                    var (nodes, none) = (given >>> extraBits, Vector256.Equals(given, Vector256<uint>.AllBitsSet));
                    var locals = nodes & localMask;
                    var firsts = Avx2.GatherVector256(firstVertex, (Vector256.AndNot(nodes, none) >>> shift).AsInt32(), sizeof(uint));
                    ((locals + (firsts & Vector256.GreaterThanOrEqual(locals, hubs))) | none).Store(cell + done);
                }
            }
        }

        foreach (ref var cell in cells[done..])
        {
            cell = cell == Node.None ? cell : layout.Vertex(cell >> extraBits);
        }
    }
}
