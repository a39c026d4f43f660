using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>How one file is to be read, and where its notes go.</summary>
internal sealed record Reading(GraphFileOptions Options, bool Unweighted, FileNotes Notes)
{
    public const string WeightRemedy = "Correct it, or drop all weights with --unweighted.";
    public const string MissingWeightRemedy = "Fill such gaps with --default-weight, or drop all weights with --unweighted.";

    public bool ChoosesEnds => Options.SourceColumn is not null || Options.TargetColumn is not null;

    /// <summary>Whether the user has said that the file is a table of edges, so that its looks do not count.</summary>
    public bool IsSurelyTable => Options.Format == GraphFormat.Edges || ChoosesEnds;

    public LabelNaming Naming => new(Options.Sides, Options.NumericLabels, Notes.File);

    public WeightParser Weights(IEnumerable<string> sample, string delimiter) =>
        new(sample, delimiter, WeightRemedy) { Default = Options.DefaultWeight, MissingRemedy = MissingWeightRemedy };

    /// <summary>Checks a weight that is a number already, and fills it in if it is NaN. Returns what is wrong with it, or null.</summary>
    public string? CheckWeight(ref double weight)
    {
        var given = double.IsNaN(weight) ? Options.DefaultWeight ?? weight : weight;
        weight = Math.Abs(given);
        return double.IsNaN(given) ? $"the weight is missing or not a number. {MissingWeightRemedy}"
            : given < 0 ? $"the weight is negative. {WeightRemedy}"
            : double.IsInfinity(given) ? $"the weight is not a finite number. {WeightRemedy}"
            : null;
    }

    public InvalidInputException Error(string cause) => new($"{Notes.File}: {cause}");

    public InvalidInputException Error(long line, string cause) => new LineException(line, cause).In(Notes.File);
}
