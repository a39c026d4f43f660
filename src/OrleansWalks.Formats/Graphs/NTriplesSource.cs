using System.Runtime.CompilerServices;
using System.Text;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>RDF as N-Triples or N-Quads: an edge from each subject to its object, with their terms as they are written.</summary>
internal sealed class NTriplesSource(TextFile file, Reading reading) : TextSource(file, new Dialect(Dialect.WhiteSpace), reading)
{
    public override SourceKind Kind { get; } = new("N-Triples");

    public static bool Matches(Sample sample) => sample.Rows is [{ Text: ['<' or '_', ..] } first, ..]
        && TrySplit(Encoding.UTF8.GetBytes(first.Text), out _, out _);

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected override void ParseRows(RowScanner rows, ParsedChunk chunk)
    {
        while (rows.Next())
        {
            if (rows.IsComment)
            {
                continue;
            }

            if (!TrySplit(rows.Whole, out var subject, out var @object))
            {
                throw rows.Error($"{LabelText.Quote(rows.Whole)} is not a subject, a predicate, an object and a full stop. "
                    + "Correct it, or if the file is Turtle convert it: rapper -i turtle -o ntriples FILE > graph.nt");
            }

            if (@object[0] == '"')
            {
                chunk.Remarks.Add(rows.Line, "skipped, since its object is a literal and not a vertex.");
            }
            else if ((LabelRules.Problem(subject) ?? LabelRules.Problem(@object)) is { } problem)
            {
                throw rows.Error(problem);
            }
            else
            {
                chunk.Add(subject, @object, 1);
            }
        }
    }

    private static bool TrySplit(ReadOnlySpan<byte> line, out ReadOnlySpan<byte> subject, out ReadOnlySpan<byte> @object)
    {
        subject = TakeTerm(ref line);
        var predicate = TakeTerm(ref line);
        @object = TakeTerm(ref line);

        // In N-Quads the name of a graph follows.
        TakeTerm(ref line);
        return subject is [not (byte)'"', ..] && predicate is [(byte)'<', ..] && !@object.IsEmpty
            && line is [(byte)'.', .. var rest] && rest.TrimStart(" \t"u8) is [] or [(byte)'#', ..];
    }

    /// <summary>Takes the IRI, blank node or literal that the line starts with, if any, and the spaces after it.</summary>
    private static ReadOnlySpan<byte> TakeTerm(scoped ref ReadOnlySpan<byte> line)
    {
        var length = line switch
        {
            [(byte)'<', not (byte)'<', ..] => line.IndexOf((byte)'>') + 1,
            [(byte)'_', (byte)':', ..] => WordLength(line),
            [(byte)'"', ..] => LiteralLength(line),
            _ => 0,
        };
        var term = line[..length];
        line = line[length..].TrimStart(" \t"u8);
        return term;
    }

    /// <summary>A word may hold a full stop, but does not end in one.</summary>
    private static int WordLength(ReadOnlySpan<byte> text) =>
        (text.IndexOfAny(" \t<\"#"u8) is >= 0 and var end ? text[..end] : text).TrimEnd((byte)'.').Length;

    private static int LiteralLength(ReadOnlySpan<byte> line)
    {
        for (var at = 1; at < line.Length; at += line[at] == '\\' ? 2 : 1)
        {
            if (line[at] == '"')
            {
                var suffix = line[++at..];
                return at + (suffix.StartsWith("^^<"u8) ? suffix.IndexOf((byte)'>') + 1
                    : suffix is [(byte)'@', ..] ? WordLength(suffix) : 0);
            }
        }

        return 0;
    }
}
