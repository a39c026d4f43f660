using OrleansWalks.Formats.Input;

namespace OrleansWalks.Formats;

/// <summary>
/// A graph's files as streams, for a server. Names serve for messages and extensions only: a reader that is given these opens no path.
/// </summary>
/// <param name="Parts">The graph, in one file or in parts of one table.</param>
/// <param name="Vertices">What --vertices would name.</param>
internal sealed record SentFiles(IReadOnlyList<(string Name, Stream Content)> Parts, (string Name, Stream Content)? Vertices = null)
{
    public InputFile OpenPart(int index) => InputFile.Of(Parts[index].Name, Parts[index].Content);

    public InputFile? OpenVertices() => Vertices is var (name, content) ? InputFile.Of(name, content) : null;
}
