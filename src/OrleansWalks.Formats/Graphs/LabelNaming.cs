using System.Text;
using OrleansWalks.Core;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Turns an id into its label under --sides and --numeric-labels.</summary>
internal sealed class LabelNaming((string Source, string Target)? sides, bool numeric, string file)
{
    public const int BufferBytes = Limits.LabelBytes + NumberSpelling.BufferBytes;

    private readonly byte[] _source = sides is var (source, _) ? Encoding.UTF8.GetBytes($"{source}:") : [];
    private readonly byte[] _target = sides is var (_, target) ? Encoding.UTF8.GetBytes($"{target}:") : [];

    public static LabelNaming AsWritten { get; } = new(null, numeric: false, "");

    public bool ChangesLabels => numeric || sides is not null;

    public ReadOnlySpan<byte> Source(ReadOnlySpan<byte> id, Span<byte> buffer) => Label(_source, id, buffer);

    public ReadOnlySpan<byte> Target(ReadOnlySpan<byte> id, Span<byte> buffer) => Label(_target, id, buffer);

    /// <summary>The length of the side's name and colon with which a label starts, or 0.</summary>
    public int SideBytes(ReadOnlySpan<byte> label) =>
        label.StartsWith(_source) ? _source.Length : label.StartsWith(_target) ? _target.Length : 0;

    private ReadOnlySpan<byte> Label(ReadOnlySpan<byte> side, ReadOnlySpan<byte> id, Span<byte> buffer)
    {
        id = numeric ? NumberSpelling.Plain(id, buffer[Limits.LabelBytes..]) : id;
        if (side.IsEmpty)
        {
            return id;
        }

        if (side.Length + id.Length > Limits.LabelBytes)
        {
            throw new InvalidInputException(
                $"{file}: with its side, the label {LabelText.Quote(id)} is longer than the limit of {Limits.LabelBytes} bytes.");
        }

        side.CopyTo(buffer);
        id.CopyTo(buffer[side.Length..]);
        return buffer[..(side.Length + id.Length)];
    }
}
