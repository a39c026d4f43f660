using OrleansWalks.Formats.Graphs;

namespace OrleansWalks.Formats.Doubts;

/// <summary>A sign that a file is not what it is read as. If the sign is sure the file is refused, and otherwise it gets a note.</summary>
/// <param name="Text">The cause and the remedy.</param>
/// <param name="IsSure">Whether no file that is read rightly would show it.</param>
internal sealed record Doubt(string Text, bool IsSure)
{
    /// <summary><paramref name="otherwise"/> tells how to say that the doubt is unfounded.</summary>
    public void Raise(Reading reading, string otherwise) =>
        reading.Notes.Add(IsSure ? throw reading.Error($"{Text} {otherwise}") : $"{reading.Notes.File}: {Text} {otherwise}");
}
