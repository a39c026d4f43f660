using OrleansWalks.Core.Jobs;

namespace OrleansWalks.Formats.Options;

/// <summary>What --format asks for. A word that suits only one kind of result leaves the other null.</summary>
internal readonly record struct ResultFormat(WalkFormat? Walks, ScoreFormat? Scores)
{
    private static readonly ResultFormat Text = new(WalkFormat.Text, ScoreFormat.Tsv);

    public static (string Word, ResultFormat Format)[] Choices =>
    [
        ("text", Text),
        ("npy", new(WalkFormat.Npy, null)),
        ("parquet", new(WalkFormat.Parquet, null)),
        ("tsv", new(null, ScoreFormat.Tsv)),
        ("csv", new(null, ScoreFormat.Csv)),
    ];

    /// <summary>A name that ends in .csv does not choose CSV: scripts count on tabs under any name.</summary>
    public static ResultFormat Named(string? path) => Path.GetExtension(path)?.ToLowerInvariant() switch
    {
        ".npy" => new(WalkFormat.Npy, null),
        ".parquet" => new(WalkFormat.Parquet, null),
        _ => Text,
    };

    public void RequireSuits(ResultForm form)
    {
        var problem = form switch
        {
            ResultForm.Walks =>
                Walks is null ? "Only scores can be written as CSV or TSV. Give walks --format text, npy or parquet." : null,
            _ when Scores is null => "Only walks can be written as npy or Parquet. Give this result a name such as result.tsv.",
            ResultForm.Text when this != Text => "A verdict is written as text. Leave out --format.",
            _ => null,
        };
        if (problem is not null)
        {
            throw new InvalidInputException(problem);
        }
    }
}
