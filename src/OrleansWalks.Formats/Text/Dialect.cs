namespace OrleansWalks.Formats.Text;

/// <summary>How a file's lines split into fields and comments.</summary>
/// <param name="Delimiter">What separates fields, of any length.</param>
/// <param name="ChosenMarks">The comment marks that the user chose. Unlike the usual ones, they are never part of a label.</param>
internal sealed record Dialect(string Delimiter, string? ChosenMarks = null)
{
    /// <summary>The delimiter that stands for any run of spaces and tabs.</summary>
    public const string WhiteSpace = " ";

    public string Marks => ChosenMarks ?? "#%";

    public bool IsSpaced => Delimiter == WhiteSpace;

    /// <summary>The column from which { starts a dictionary, as NetworkX writes one, and # a comment among white space.</summary>
    public int TrailerColumn { get; init; } = int.MaxValue;

    /// <summary>Whether a mark with white space on both sides starts a comment in any column, even within a field.</summary>
    public bool LoneMarksComment { get; init; }
}
