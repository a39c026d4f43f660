using OrleansWalks.Formats.Input;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>
/// Chooses the reader for a file. Content decides, since a pipe has no name. A name counts only where the content would pass
/// for an edge list, and give a wrong graph.
/// </summary>
internal static class FormatDetector
{
    /// <summary>Returns null for an empty file. <paramref name="firstPart"/> is the edge list that this file continues, if any.</summary>
    public static IEdgeSource? Open(InputFile file, Reading reading, EdgeListSource? firstPart)
    {
        if (file.Content.Head.IsEmpty)
        {
            return null;
        }

        var format = reading.Options.Format == GraphFormat.Detect ? BySignature(file) : reading.Options.Format;
        if (format is GraphFormat.Parquet or GraphFormat.Npy or GraphFormat.GraphML)
        {
            FileOptionRules.RequireSuits(format, reading);
            return format switch
            {
                GraphFormat.Parquet => ParquetSource.Open(file, reading),
                GraphFormat.Npy => new NpySource(file, reading),
                _ => GraphMLSource.Open(file, reading),
            };
        }

        ForeignFormats.RefuseBinary(file);
        var text = new TextFile(file, reading.Options);
        if (text.IsBlank)
        {
            return null;
        }

        // A banner is no comment of the user's, and is found whatever marks those have.
        var sample = new Sample(text, new Dialect(Dialect.WhiteSpace) { TrailerColumn = 2 });
        if (format == GraphFormat.Adjacency || (format == GraphFormat.Detect && firstPart is null))
        {
            ForeignFormats.RefuseText(file, sample, reading);
        }

        format = format == GraphFormat.Detect ? ByText(text, sample, file.Extension, reading, firstPart is not null) : format;
        FileOptionRules.RequireSuits(format, reading);
        return format switch
        {
            GraphFormat.MatrixMarket => new MatrixMarketSource(text, sample, reading),
            GraphFormat.Konect => KonectSource.Open(text, sample, reading),
            GraphFormat.Adjacency => AdjacencySource.Open(text, reading),
            GraphFormat.Sif => SifSource.Open(text, reading),
            GraphFormat.NTriples => new NTriplesSource(text, reading),
            GraphFormat.Metis => new MetisSource(text, sample, reading),
            GraphFormat.Dimacs => new DimacsSource(text, reading),
            _ => firstPart?.OpenNextPart(text, reading) ?? EdgeListSource.Open(text, reading),
        };
    }

    /// <summary>A label may start with PAR1, but Parquet goes on with bytes that text does not have.</summary>
    private static GraphFormat BySignature(InputFile file) =>
        file.Content.Head.StartsWith("PAR1"u8) && file.Content.Head.ContainsAny((byte)0, (byte)0x15) ? GraphFormat.Parquet
        : NpyHeader.Matches(file.Content.Head) ? GraphFormat.Npy
        : TextDecoding.Peek(file).TrimStart() is ['<', ..] markup
            && (markup.Contains("<graphml", StringComparison.Ordinal) || file.Extension == ".graphml") ? GraphFormat.GraphML
        : GraphFormat.Detect;

    private static GraphFormat ByText(TextFile text, Sample sample, string extension, Reading reading, bool continuesTable) =>
        MatrixMarketSource.Matches(sample) || extension == ".mtx" ? GraphFormat.MatrixMarket
        : KonectSource.Matches(sample) ? GraphFormat.Konect
        : extension is ".adjlist" or ".adj" ? GraphFormat.Adjacency
        : reading.ChoosesEnds || continuesTable ? GraphFormat.Edges
        : NTriplesSource.Matches(sample) ? GraphFormat.NTriples
        : DimacsSource.Matches(text) ? GraphFormat.Dimacs
        : extension == ".sif" && SifSource.Matches(text) ? GraphFormat.Sif
        : reading.Options.HasHeader is null && MetisHeader.Matches(sample, extension) ? GraphFormat.Metis
        : AdjacencySource.IsFromNetworkX(sample) ? GraphFormat.Adjacency
        : GraphFormat.Edges;
}
