using System.IO.Hashing;
using System.Runtime.CompilerServices;
using System.Text;
using OrleansWalks.Core.Import;
using OrleansWalks.Formats.Graphs;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Doubts;

/// <summary>
/// Notes labels that stand for a missing value, and pairs that are one label in two spellings. It looks at each block's
/// distinct labels, never at edges. Only labels with a plainer spelling are remembered, and all others are looked up among them.
/// </summary>
internal sealed class LabelDoubts(GraphFileOptions options, FileNotes notes)
{
    private const int MostOddLabels = 1 << 16;

    /// <summary>The first blocks are kept, since an odd label may come long after its plain twin.</summary>
    private const int MostKeptBytes = 64 << 20;

    private readonly LabelNaming _naming = new(options.Sides, numeric: false, notes.File);
    private readonly byte[] _buffer = new byte[NumberSpelling.BufferBytes];
    private readonly List<Block> _kept = [];
    private readonly HashSet<Difference> _noted = [];

    /// <summary>By the hash of its plain spelling.</summary>
    private readonly Dictionary<ulong, (byte[] Label, Difference Difference)> _odd = [];
    private long _seenBytes;

    /// <summary>An id that R or NumPy wrote as a float, such as 1e+05. It needs no twin to be a surprise.</summary>
    private byte[]? _withExponent;

    private enum Difference
    {
        None,
        Number,
        Unicode,
        Comment,
    }

    public void Inspect(Block read)
    {
        var block = new EdgeBlock(read.Packed.Span);
        if (!AreWholeNumbers(block))
        {
            FindOdd(block);
        }

        _seenBytes += read.Packed.Length;
        if (_seenBytes <= MostKeptBytes)
        {
            _kept.Add(read);
        }
        else if (_odd.Count > 0)
        {
            FindTwins(block);
        }
    }

    public void Finish()
    {
        for (var i = 0; i < _kept.Count && _odd.Count > 0; i++)
        {
            FindTwins(new EdgeBlock(_kept[i].Packed.Span));
        }

        if (_withExponent is not null && !_noted.Contains(Difference.Number))
        {
            notes.Add($"{notes.File}: the label {LabelText.Quote(_withExponent)} is kept as it is written. "
                + $"To read it as {LabelText.Quote(NumberSpelling.Plain(_withExponent, _buffer))}, pass --numeric-labels.");
        }
    }

    /// <summary>The usual case, told at the speed of memory: digits only, and no zero in front.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private static bool AreWholeNumbers(EdgeBlock block)
    {
        var plain = !block.AllLabels.ContainsAnyExceptInRange((byte)'0', (byte)'9');
        for (var i = 0; plain && i < block.Labels; i++)
        {
            plain = block.Label(i) is not [(byte)'0', _, ..];
        }

        return plain;
    }

    private static ulong Hash(ReadOnlySpan<byte> side, ReadOnlySpan<byte> id) =>
        XxHash3.HashToUInt64(id, side.IsEmpty ? 0 : (long)XxHash3.HashToUInt64(side));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindOdd(EdgeBlock block)
    {
        var mayHide = !Ascii.IsValid(block.AllLabels) || block.AllLabels.ContainsAnyInRange((byte)0, (byte)' ');
        for (var i = 0; i < block.Labels; i++)
        {
            var label = block.Label(i);
            var id = label[_naming.SideBytes(label)..];
            if (MissingValues.Contain(id))
            {
                notes.Add($"{notes.File}: {LabelText.Quote(id)} is read as a vertex, but often stands for a missing value. "
                    + "If it does here, remove its rows, and add any vertices that only they have with --vertices.");
            }

            var plain = Plain(id, mayHide, out var difference);
            if (difference == Difference.None || _noted.Contains(difference))
            {
                continue;
            }

            _withExponent ??= difference == Difference.Number && id.LastIndexOf((byte)'+') > 0 ? id.ToArray() : null;
            if (difference == Difference.Comment && id[plain.Length..].TrimStart((byte)' ') is [_, (byte)' ', > (byte)'9', ..])
            {
                Note(difference, plain, id);
                continue;
            }

            // Room #5 and Room #6 are no twins, though both have the plain spelling Room.
            var hash = Hash(label[..^id.Length], plain);
            if (!_odd.TryGetValue(hash, out var twin))
            {
                if (_odd.Count < MostOddLabels)
                {
                    _odd.Add(hash, (label.ToArray(), difference));
                }
            }
            else if (difference != Difference.Comment && difference == twin.Difference && !label.SequenceEqual(twin.Label))
            {
                Note(difference, twin.Label, label);
            }
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void FindTwins(EdgeBlock block)
    {
        for (var i = 0; _odd.Count > 0 && i < block.Labels; i++)
        {
            var label = block.Label(i);
            var side = _naming.SideBytes(label);
            if (_odd.TryGetValue(Hash(label[..side], label[side..]), out var twin))
            {
                Note(twin.Difference, label, twin.Label);
            }
        }
    }

    private ReadOnlySpan<byte> Plain(ReadOnlySpan<byte> id, bool mayHide, out Difference difference)
    {
        var plain = NumberSpelling.Plain(id, _buffer);
        difference = !plain.SequenceEqual(id) ? Difference.Number : Difference.None;
        if (difference == Difference.None && mayHide)
        {
            var comment = options.CommentMarks is null ? id.IndexOf(" #"u8) : -1;
            plain = comment > 0 ? id[..comment].TrimEnd((byte)' ') : VisibleForm.Of(id);
            difference = comment > 0 ? Difference.Comment : plain.SequenceEqual(id) ? Difference.None : Difference.Unicode;
        }

        return plain;
    }

    private void Note(Difference difference, ReadOnlySpan<byte> one, ReadOnlySpan<byte> other)
    {
        if (!_noted.Add(difference))
        {
            return;
        }

        var pair = $"{VisibleForm.Spell(one)} and {VisibleForm.Spell(other)} are different vertices";
        notes.Add($"{notes.File}: " + difference switch
        {
            Difference.Number => $"{pair}, but the same number. To read them as one, pass --numeric-labels.",
            Difference.Comment =>
                $"the label {LabelText.Quote(other)} could end in a comment. If it does, pass --comment '#'; if not, --comment none.",
            _ => $"{pair}, but differ only in Unicode form or in invisible spaces. "
                + "To make them one, remove such spaces, and normalize the labels to NFKC with Python's unicodedata.normalize.",
        });
        foreach (var (hash, _) in _odd.Where(odd => odd.Value.Difference == difference).ToList())
        {
            _odd.Remove(hash);
        }
    }
}
