using System.Text;
using OrleansWalks.Formats.Text;

namespace OrleansWalks.Formats.Graphs;

/// <summary>Weights in the column of attributes that NetworkX writes, as in {'weight': 2}. An edge without one weighs 1.</summary>
internal sealed class DictionaryWeights
{
    private readonly int _column;
    private readonly byte[] _key;
    private readonly double _default;
    private readonly WeightParser _numbers;

    /// <summary>Whether the user named a key that no row has had yet. Threads only ever clear it.</summary>
    private bool _awaitsKey;

    public DictionaryWeights(int column, IReadOnlyList<SampleRow> body, Reading reading)
    {
        var asked = int.TryParse(reading.Options.WeightColumn, out _) ? null : reading.Options.WeightColumn;
        var keys = body.SelectMany(row => Keys(row[column])).Distinct().ToList();
        var key = asked ?? keys.Find(key => key == "weight") ?? keys.Find(key => ColumnNames.FindWeight([key]) == 0) ?? "weight";
        (_column, _key, _awaitsKey) = (column, Encoding.UTF8.GetBytes(key), asked is not null);
        _default = reading.Options.DefaultWeight ?? 1;
        _numbers = reading.Weights([], Dialect.WhiteSpace);
        var hasWeights = keys.Remove(key);
        if (keys.Count > 0)
        {
            reading.Notes.Add($"Edge attributes are ignored: {LabelText.QuoteSome(keys)}."
                + (hasWeights ? "" : " To use one as weights, name it with --weight."));
        }
    }

    /// <summary>The column that holds dictionaries and nothing else, or -1. The first row may be a header.</summary>
    public static int FindColumn(IReadOnlyList<SampleRow> rows)
    {
        static int Column(SampleRow row) => Array.FindIndex(row.Fields, PrintedDictionary.IsOne);
        var column = rows.FirstOrDefault(row => Column(row) > 1) is { } first ? Column(first) : -1;
        return column > 0 && rows.Skip(1).All(row => row[column] is "" or ['{', ..]) ? column : -1;
    }

    public double Parse(RowScanner row)
    {
        var field = row[_column];
        var weight = _default;
        var entries = new PrintedDictionary(field);
        while (entries.Next())
        {
            if (entries.Key.SequenceEqual(_key))
            {
                weight = _numbers.ParseText(row, Unwrapped(entries.Value));
                if (_awaitsKey)
                {
                    _awaitsKey = false;
                }
            }
        }

        return field.IsEmpty || entries.IsClosed
            ? weight
            : throw row.Error($"{LabelText.Quote(field)} is not a dictionary of attributes, as in the rows above. {Reading.WeightRemedy}");
    }

    public void RequireKeyWasSeen(Reading reading)
    {
        if (_awaitsKey)
        {
            throw reading.Error($"no edge has the attribute {LabelText.Quote(_key)} that --weight names. Check its spelling.");
        }
    }

    /// <summary>NumPy prints its numbers as np.float64(0.5), and Python some of its own as Decimal('0.5').</summary>
    private static ReadOnlySpan<byte> Unwrapped(ReadOnlySpan<byte> value) =>
        value is [.., (byte)')'] && value.IndexOf((byte)'(') is > 0 and var open && !value.Contains((byte)',')
            ? value[(open + 1)..^1].Trim((byte)'\'')
            : value;

    private static List<string> Keys(string dictionary)
    {
        var keys = new List<string>();
        for (var entries = new PrintedDictionary(Encoding.UTF8.GetBytes(dictionary)); entries.Next();)
        {
            keys.Add(Encoding.UTF8.GetString(entries.Key));
        }

        return keys;
    }
}
