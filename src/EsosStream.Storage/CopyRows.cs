using System.Buffers;
using System.Buffers.Binary;
using System.Text;
using EsosStream.Monitoring.Time;

namespace EsosStream.Storage;

/// <summary>
/// Rows in the binary format of <c>COPY</c>. Npgsql's importer finds a converter for each value, which took a quarter
/// of the worker's time for writing.
/// </summary>
internal sealed class CopyRows : IDisposable
{
    private const int Null = -1;

    private static readonly Instant PostgresEpoch = Instant.From(new(2000, 1, 1, 0, 0, 0, TimeSpan.Zero));

    private readonly short columnCount;
    private byte[] buffer = ArrayPool<byte>.Shared.Rent(1 << 16);
    private int length;

    /// <param name="columns">With commas between them.</param>
    public CopyRows(string table, string columns)
    {
        Command = $"COPY {table} ({columns}) FROM STDIN (FORMAT BINARY)";
        columnCount = (short)(1 + columns.Count(c => c == ','));
        Header.CopyTo(Take(Header.Length));
    }

    public string Command { get; }

    // The signature, no flags and no extension.
    private static ReadOnlySpan<byte> Header => [80, 71, 67, 79, 80, 89, 10, 255, 13, 10, 0, 0, 0, 0, 0, 0, 0, 0, 0];

    public void StartRow() => BinaryPrimitives.WriteInt16BigEndian(Take(sizeof(short)), columnCount);

    public void Add(bool value) => Field(1)[0] = value ? (byte)1 : (byte)0;

    public void Add(short value) => BinaryPrimitives.WriteInt16BigEndian(Field(sizeof(short)), value);

    public void Add(int value) => BinaryPrimitives.WriteInt32BigEndian(Field(sizeof(int)), value);

    public void Add(long value) => BinaryPrimitives.WriteInt64BigEndian(Field(sizeof(long)), value);

    public void Add(string value) => Encoding.UTF8.GetBytes(value, Field(Encoding.UTF8.GetByteCount(value)));

    public void Add(byte[] value) => value.CopyTo(Field(value.Length));

    public void Add(double? value)
    {
        if (value is { } number)
        {
            BinaryPrimitives.WriteDoubleBigEndian(Field(sizeof(double)), number);
        }
        else
        {
            AddSize(Null);
        }
    }

    public void Add(Instant? value)
    {
        if (value is { } time)
        {
            // In whole numbers: past 2255 a double's difference would be rounded.
            Add((long)time.Ticks - (long)PostgresEpoch.Ticks);
        }
        else
        {
            AddSize(Null);
        }
    }

    /// <summary>Ends the rows. The bytes hold until this is disposed.</summary>
    public ReadOnlyMemory<byte> Finish()
    {
        BinaryPrimitives.WriteInt16BigEndian(Take(sizeof(short)), -1);
        return buffer.AsMemory(0, length);
    }

    public void Dispose() => ArrayPool<byte>.Shared.Return(buffer);

    private void AddSize(int size) => BinaryPrimitives.WriteInt32BigEndian(Take(sizeof(int)), size);

    private Span<byte> Field(int size)
    {
        AddSize(size);
        return Take(size);
    }

    private Span<byte> Take(int size)
    {
        if (length + size > buffer.Length)
        {
            Grow(size);
        }

        length += size;
        return buffer.AsSpan(length - size, size);
    }

    private void Grow(int size)
    {
        byte[] larger = ArrayPool<byte>.Shared.Rent((2 * length) + size);
        buffer.AsSpan(0, length).CopyTo(larger);
        ArrayPool<byte>.Shared.Return(buffer);
        buffer = larger;
    }
}
