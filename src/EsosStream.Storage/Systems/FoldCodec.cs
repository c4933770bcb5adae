using System.Buffers.Binary;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Storage.Systems;

/// <summary>
/// The stored form of a <see cref="SystemFold"/>: its state, its last time, its anchor. A state is three bytes (phase,
/// components out, ages), its time, the components that are out and the ages. Doubles are little-endian.
/// </summary>
internal static class FoldCodec
{
    public static byte[] Pack(SystemFold fold)
    {
        byte[] packed = new byte[Size(fold.State) + sizeof(double) + Size(fold.Anchor)];
        Span<byte> rest = packed;
        Write(ref rest, fold.State);
        Write(ref rest, fold.LastTime?.Ticks ?? double.NegativeInfinity);
        Write(ref rest, fold.Anchor);
        return packed;
    }

    public static SystemFold Unpack(ReadOnlySpan<byte> packed) =>
        new(ReadState(ref packed), ReadLastTime(ref packed), ReadState(ref packed));

    public static SystemState UnpackState(ReadOnlySpan<byte> packed) => ReadState(ref packed);

    private static int Size(SystemState state) => 3 + state.Out.Length + (sizeof(double) * (1 + state.AgeTicks.Length));

    private static void Write(ref Span<byte> rest, SystemState state)
    {
        (rest[0], rest[1], rest[2]) = ((byte)state.Phase, (byte)state.Out.Length, (byte)state.AgeTicks.Length);
        rest = rest[3..];
        Write(ref rest, state.At.Ticks);
        state.Out.CopyTo(rest);
        rest = rest[state.Out.Length..];
        foreach (double age in state.AgeTicks)
        {
            Write(ref rest, age);
        }
    }

    private static void Write(ref Span<byte> rest, double value)
    {
        BinaryPrimitives.WriteDoubleLittleEndian(rest, value);
        rest = rest[sizeof(double)..];
    }

    private static SystemState ReadState(ref ReadOnlySpan<byte> rest)
    {
        (Phase phase, int outCount, int ageCount) = ((Phase)rest[0], rest[1], rest[2]);
        rest = rest[3..];
        Instant at = new(ReadDouble(ref rest));
        byte[] outOrder = rest[..outCount].ToArray();
        rest = rest[outCount..];
        double[] ages = ageCount == 0 ? [] : new double[ageCount];
        for (int i = 0; i < ages.Length; i++)
        {
            ages[i] = ReadDouble(ref rest);
        }

        return new(phase, at, outOrder, ages);
    }

    private static Instant? ReadLastTime(ref ReadOnlySpan<byte> rest)
    {
        double ticks = ReadDouble(ref rest);
        return double.IsNegativeInfinity(ticks) ? null : new(ticks);
    }

    private static double ReadDouble(ref ReadOnlySpan<byte> rest)
    {
        double value = BinaryPrimitives.ReadDoubleLittleEndian(rest);
        rest = rest[sizeof(double)..];
        return value;
    }
}
