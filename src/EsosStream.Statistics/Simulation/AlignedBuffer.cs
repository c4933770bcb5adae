using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace EsosStream.Statistics.Simulation;

/// <summary>
/// Scratch space that begins on a cache line. In an ordinary array every other vector would straddle two.
/// </summary>
internal readonly struct AlignedBuffer<T>
    where T : struct
{
    private const int CacheLine = 64;

    private readonly byte[] bytes;
    private readonly int offset;

    public AlignedBuffer(int length)
    {
        bytes = GC.AllocateArray<byte>((length * Unsafe.SizeOf<T>()) + (2 * CacheLine), pinned: true);
        offset = (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(bytes, 0) & (CacheLine - 1));
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Span<T> Slice(int start, int length) =>
        MemoryMarshal.Cast<byte, T>(bytes.AsSpan(offset)).Slice(start, length);
}
