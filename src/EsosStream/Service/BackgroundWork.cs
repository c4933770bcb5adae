namespace EsosStream.Service;

/// <summary>The error that ended the service, if it was not asked to stop.</summary>
internal sealed class FatalError(IHostApplicationLifetime host)
{
    private Exception? first;

    public Exception? First => first;

    public void Raise(Exception error)
    {
        Interlocked.CompareExchange(ref first, error, null);
        host.StopApplication();
    }
}

/// <summary>Work that ends the service if it ends in an error. Left to itself, the host would exit with 0.</summary>
internal sealed class BackgroundWork(Func<CancellationToken, Task> work, FatalError fatal) : BackgroundService
{
    public static void Add<T>(IServiceCollection services, Func<T, CancellationToken, Task> work)
        where T : notnull =>
        services.AddSingleton<IHostedService>(all =>
        {
            T owner = all.GetRequiredService<T>();
            return new BackgroundWork(stop => work(owner, stop), all.GetRequiredService<FatalError>());
        });

    protected override async Task ExecuteAsync(CancellationToken stoppingToken)
    {
        try
        {
            await work(stoppingToken);
        }
        catch (Exception error)
        {
            if (!stoppingToken.IsCancellationRequested)
            {
                fatal.Raise(error);
            }
        }
    }
}
