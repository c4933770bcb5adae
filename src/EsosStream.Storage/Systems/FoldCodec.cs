using System.Buffers.Binary;
using EsosStream.Monitoring.Events;
using EsosStream.Monitoring.Fleets;
using EsosStream.Monitoring.Time;
using EsosStream.Monitoring.Timelines;

namespace EsosStream.Storage.Systems;

/// <summary>
/// The stored form of a <see cref="SystemFold"/>: its state, its last time, its anchor. A state is three bytes (phase,
/// components out, ages), its time, the components that are out and the ages. If any are idle, the phase has its top
/// bit set, and their mask follows. If any outages have known ends, it has the next bit set, and their count and
/// each one's component, type and end follow. If a stop has a known end, it has the third bit set, and that comes last.
/// If changes of design have moved the state on since its events, the state before those follows the anchor.
/// Numbers are little-endian.
/// </summary>
internal static class FoldCodec
{
    /// <summary>In SQL, whether a system's fold has an outage or a stop with a known end.</summary>
    public static readonly string HasKnownEnds = $"get_byte(nullif(fold, ''), 0) & {HasBounded | HasStopEnd} <> 0";

    private const int HeaderSize = 3;
    private const byte HasIdle = 0x80;
    private const byte HasBounded = 0x40;
    private const byte HasStopEnd = 0x20;
    private const int OutageSize = 2 + sizeof(double);
    private const double NoLastTime = double.NegativeInfinity;

    public static byte[] Pack(SystemFold fold)
    {
        byte[] packed = new byte[
            Size(fold.State)
                + sizeof(double)
                + Size(fold.Anchor)
                + (fold.BeforeChanges is null ? 0 : Size(fold.BeforeChanges))
        ];
        Span<byte> rest = packed;
        Write(ref rest, fold.State);
        Write(ref rest, fold.LastTime?.Ticks ?? NoLastTime);
        Write(ref rest, fold.Anchor);
        if (fold.BeforeChanges is not null)
        {
            Write(ref rest, fold.BeforeChanges);
        }

        return packed;
    }

    public static byte[] PackState(SystemState state)
    {
        byte[] packed = new byte[Size(state)];
        Span<byte> rest = packed;
        Write(ref rest, state);
        return packed;
    }

    public static SystemFold Unpack(ReadOnlySpan<byte> packed, DesignHistory designs)
    {
        SystemState state = ReadState(ref packed, designs);
        double lastTime = ReadDouble(ref packed);
        SystemState anchor = ReadState(ref packed, designs);
        return new(state, lastTime == NoLastTime ? null : new Instant(lastTime), anchor)
        {
            BeforeChanges = packed.IsEmpty ? null : ReadState(ref packed, designs),
        };
    }

    /// <summary>Reads a state, or that of a fold.</summary>
    public static SystemState UnpackState(ReadOnlySpan<byte> packed, DesignHistory designs) =>
        ReadState(ref packed, designs);

    private static int Size(SystemState state) =>
        HeaderSize
        + state.Out.Length
        + (sizeof(double) * (1 + state.AgeTicks.Length))
        + (state.Idle.IsEmpty ? 0 : sizeof(ulong))
        + (state.StoppedUntil is null ? 0 : sizeof(double))
        + (state.Bounded.Length == 0 ? 0 : sizeof(int) + (OutageSize * state.Bounded.Length));

    private static void Write(ref Span<byte> rest, SystemState state)
    {
        rest[0] = (byte)(
            (byte)state.Phase
            | (state.Idle.IsEmpty ? 0 : HasIdle)
            | (state.Bounded.Length == 0 ? 0 : HasBounded)
            | (state.StoppedUntil is null ? 0 : HasStopEnd)
        );
        rest[1] = (byte)state.Out.Length;
        rest[2] = (byte)state.AgeTicks.Length;
        rest = rest[HeaderSize..];
        Write(ref rest, state.At.Ticks);
        state.Out.CopyTo(rest);
        rest = rest[state.Out.Length..];
        foreach (double age in state.AgeTicks)
        {
            Write(ref rest, age);
        }

        if (!state.Idle.IsEmpty)
        {
            BinaryPrimitives.WriteUInt64LittleEndian(rest, state.Idle.Mask);
            rest = rest[sizeof(ulong)..];
        }

        if (state.Bounded.Length > 0)
        {
            Write(ref rest, state.Bounded);
        }

        if (state.StoppedUntil is { } until)
        {
            Write(ref rest, until.Ticks);
        }
    }

    private static void Write(ref Span<byte> rest, BoundedOutage[] outages)
    {
        BinaryPrimitives.WriteInt32LittleEndian(rest, outages.Length);
        rest = rest[sizeof(int)..];
        foreach (BoundedOutage outage in outages)
        {
            (rest[0], rest[1]) = (outage.Component, (byte)outage.Type);
            rest = rest[2..];
            Write(ref rest, outage.Until.Ticks);
        }
    }

    private static void Write(ref Span<byte> rest, double value)
    {
        BinaryPrimitives.WriteDoubleLittleEndian(rest, value);
        rest = rest[sizeof(double)..];
    }

    private static SystemState ReadState(ref ReadOnlySpan<byte> rest, DesignHistory designs)
    {
        var phase = (Phase)(rest[0] & ~(HasIdle | HasBounded | HasStopEnd));
        bool hasStopEnd = (rest[0] & HasStopEnd) != 0;
        bool hasBounded = (rest[0] & HasBounded) != 0;
        bool hasIdle = (rest[0] & HasIdle) != 0;
        int outCount = rest[1];
        int ageCount = rest[2];
        rest = rest[HeaderSize..];
        var at = new Instant(ReadDouble(ref rest));
        byte[] outOrder = rest[..outCount].ToArray();
        rest = rest[outCount..];
        double[] ages = ageCount == 0 ? [] : new double[ageCount];
        for (int i = 0; i < ages.Length; i++)
        {
            ages[i] = ReadDouble(ref rest);
        }

        var idle = new ComponentSet(hasIdle ? BinaryPrimitives.ReadUInt64LittleEndian(rest) : 0);
        rest = rest[(hasIdle ? sizeof(ulong) : 0)..];
        return new(designs, phase, at, outOrder, ages, idle)
        {
            Bounded = hasBounded ? ReadOutages(ref rest) : [],
            StoppedUntil = hasStopEnd ? new Instant(ReadDouble(ref rest)) : null,
        };
    }

    private static BoundedOutage[] ReadOutages(ref ReadOnlySpan<byte> rest)
    {
        var outages = new BoundedOutage[BinaryPrimitives.ReadInt32LittleEndian(rest)];
        rest = rest[sizeof(int)..];
        for (int i = 0; i < outages.Length; i++)
        {
            (byte component, byte type) = (rest[0], rest[1]);
            rest = rest[2..];
            outages[i] = new(component, (EventType)type, new(ReadDouble(ref rest)));
        }

        return outages;
    }

    private static double ReadDouble(ref ReadOnlySpan<byte> rest)
    {
        double value = BinaryPrimitives.ReadDoubleLittleEndian(rest);
        rest = rest[sizeof(double)..];
        return value;
    }
}
