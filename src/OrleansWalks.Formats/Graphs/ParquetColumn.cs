using System.Globalization;
using System.Numerics;
using System.Text;
using OrleansWalks.Formats.Text;
using Parquet.Data;
using Parquet.Schema;

namespace OrleansWalks.Formats.Graphs;

/// <summary>One column of a row group, of whatever type, as labels or as weights.</summary>
internal abstract class ParquetColumn
{
    /// <summary>Nulls are not stored. If there are any, this has each row's place among the values, or -1.</summary>
    private int[]? _places;

    /// <summary>Null if the type is neither text nor a number.</summary>
    public static ParquetColumn? Of(RawColumnData data, DataField field, int rows)
    {
        ParquetColumn? column = data switch
        {
            RawColumnData<ReadOnlyMemory<char>> chars => new Texts(chars),
            RawColumnData<ReadOnlyMemory<byte>> bytes => new Bytes(bytes),
            RawColumnData<long> numbers => new Numbers<long>(numbers),
            RawColumnData<int> numbers => new Numbers<int>(numbers),
            RawColumnData<short> numbers => new Numbers<short>(numbers),
            RawColumnData<sbyte> numbers => new Numbers<sbyte>(numbers),
            RawColumnData<ulong> numbers => new Numbers<ulong>(numbers),
            RawColumnData<uint> numbers => new Numbers<uint>(numbers),
            RawColumnData<ushort> numbers => new Numbers<ushort>(numbers),
            RawColumnData<byte> numbers => new Numbers<byte>(numbers),
            RawColumnData<double> numbers => new Numbers<double>(numbers),
            RawColumnData<float> numbers => new Numbers<float>(numbers),
            RawColumnData<decimal> numbers => new Numbers<decimal>(numbers),
            _ => null,
        };
        if (column is not null && field.MaxDefinitionLevel > 0 && data.DefinitionLevels[..rows].ContainsAnyExcept(field.MaxDefinitionLevel))
        {
            column._places = new int[rows];
            for (int row = 0, place = 0; row < rows; row++)
            {
                column._places[row] = data.DefinitionLevels[row] == field.MaxDefinitionLevel ? place++ : -1;
            }
        }

        return column;
    }

    /// <summary>Empty for a null.</summary>
    public ReadOnlySpan<byte> Label(int row, Span<byte> buffer) =>
        (_places?[row] ?? row) is >= 0 and var place ? LabelAt(place, buffer) : [];

    /// <summary>NaN for a null.</summary>
    public double Weight(int row, Span<byte> buffer) => (_places?[row] ?? row) is >= 0 and var place ? WeightAt(place, buffer) : double.NaN;

    protected abstract ReadOnlySpan<byte> LabelAt(int place, Span<byte> buffer);

    protected virtual double WeightAt(int place, Span<byte> buffer) => WeightParser.ParseInvariant(LabelAt(place, buffer));

    private sealed class Texts(RawColumnData<ReadOnlyMemory<char>> data) : ParquetColumn
    {
        protected override ReadOnlySpan<byte> LabelAt(int place, Span<byte> buffer) =>
            Encoding.UTF8.TryGetBytes(data.Values[place].Span, buffer, out var length)
                ? buffer[..length]
                : Encoding.UTF8.GetBytes(data.Values[place].ToArray());
    }

    private sealed class Bytes(RawColumnData<ReadOnlyMemory<byte>> data) : ParquetColumn
    {
        protected override ReadOnlySpan<byte> LabelAt(int place, Span<byte> buffer) => data.Values[place].Span;
    }

    private sealed class Numbers<T>(RawColumnData<T> data) : ParquetColumn
        where T : struct, INumber<T>
    {
        /// <summary>NaN is how pandas marks a missing number.</summary>
        protected override ReadOnlySpan<byte> LabelAt(int place, Span<byte> buffer) =>
            !T.IsNaN(data.Values[place]) && data.Values[place].TryFormat(buffer, out var length, default, CultureInfo.InvariantCulture)
                ? buffer[..length]
                : [];

        protected override double WeightAt(int place, Span<byte> buffer) => double.CreateSaturating(data.Values[place]);
    }
}
