using System.Buffers.Binary;

namespace EsosStream.Formats.Schemas;

/// <summary>
/// The pieces that Avro and Protobuf are made of. Their own libraries allocate whatever a length in the bytes asks for.
/// </summary>
/// <exception cref="FormatException">The bytes end too soon, or hold no such piece.</exception>
internal ref struct WireReader(ReadOnlySpan<byte> bytes)
{
    public ReadOnlySpan<byte> Rest { get; private set; } = bytes;

    public static long Unzigzag(ulong value) => (long)(value >> 1) ^ -(long)(value & 1);

    public ulong Varint()
    {
        ulong value = 0;
        for (int shift = 0; shift < 70; shift += 7)
        {
            byte next = Take(1)[0];
            value |= (ulong)(next & 0x7f) << shift;
            if (next < 0x80)
            {
                return value;
            }
        }

        throw new FormatException("a number has more than ten bytes");
    }

    public long Zigzag() => Unzigzag(Varint());

    public uint Fixed32() => BinaryPrimitives.ReadUInt32LittleEndian(Take(4));

    public ulong Fixed64() => BinaryPrimitives.ReadUInt64LittleEndian(Take(8));

    public ReadOnlySpan<byte> Take(long length)
    {
        if (length < 0 || length > Rest.Length)
        {
            throw new FormatException("it ends in the middle of a value");
        }

        ReadOnlySpan<byte> taken = Rest[..(int)length];
        Rest = Rest[(int)length..];
        return taken;
    }
}
