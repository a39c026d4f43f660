using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using OrleansWalks.Core.Rounds;

namespace OrleansWalks.Core.Import;

/// <summary>Reads a page of labels, each sent to the owner of its hash with a small value.</summary>
internal ref struct LabelMail<T>(Letter<byte> letter)
    where T : unmanaged
{
    private ReadOnlySpan<byte> _rest = letter.Records;

    public T Value { get; private set; }

    public ReadOnlySpan<byte> Label { get; private set; }

    /// <summary>Where the label is among the letter's bytes.</summary>
    public (int Start, int Length) Place { get; private set; }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool MoveNext()
    {
        if (_rest.IsEmpty)
        {
            return false;
        }

        var header = Unsafe.SizeOf<T>() + sizeof(ushort);
        Value = MemoryMarshal.Read<T>(_rest);
        Label = _rest.Slice(header, MemoryMarshal.Read<ushort>(_rest[Unsafe.SizeOf<T>()..]));
        Place = (Place.Start + Place.Length + header, Label.Length);
        _rest = _rest[(header + Label.Length)..];
        return true;
    }
}

/// <summary>Writes what <see cref="LabelMail{T}"/> reads.</summary>
internal static class LabelMail
{
    public static Channel<byte> Bytes => new(0);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static void Send<T>(RangeContext range, ReadOnlySpan<byte> label, T value)
        where T : unmanaged
    {
        var header = Unsafe.SizeOf<T>() + sizeof(ushort);
        var record = range.Outbox.Reserve(LabelIndex.Owner(label, range.Ranges), Bytes, header + label.Length);
        MemoryMarshal.Write(record, value);
        MemoryMarshal.Write(record[Unsafe.SizeOf<T>()..], (ushort)label.Length);
        label.CopyTo(record[header..]);
    }
}
