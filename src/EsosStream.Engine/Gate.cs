namespace EsosStream.Engine;

/// <summary>Lets so many pieces of work run at once. The others wait, first come, first served.</summary>
internal sealed class Gate(int width) : IDisposable
{
    private readonly SemaphoreSlim places = new(width);

    public async Task<T> RunAsync<T>(Func<CancellationToken, Task<T>> work, CancellationToken cancellation)
    {
        await places.WaitAsync(cancellation);
        try
        {
            return await work(cancellation);
        }
        finally
        {
            places.Release();
        }
    }

    public void Dispose() => places.Dispose();
}
