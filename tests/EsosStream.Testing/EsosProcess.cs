using System.Diagnostics;
using System.Runtime.InteropServices;

namespace EsosStream.Testing;

/// <summary>The built <c>esos</c>, run as a user runs it.</summary>
public sealed class EsosProcess : ChildProcess
{
    private EsosProcess(ProcessStartInfo start)
        : base(start) { }

    public static string Executable { get; } = Path.Join(AppContext.BaseDirectory, "esos");

    /// <summary>A client whose base address is the server's.</summary>
    /// <remarks>It waits for the server's leave to send a large body, which on a busy machine takes over the usual second.</remarks>
    public HttpClient Http { get; } =
        new(new SocketsHttpHandler { Expect100ContinueTimeout = TimeSpan.FromMinutes(1) }) { Timeout = Wait.Timeout };

    public Uri Address => Http.BaseAddress!;

    /// <summary>
    /// A command line to adjust (environment, working directory) before it is run. It inherits no <c>ESOS_</c>
    /// variable.
    /// </summary>
    public static ProcessStartInfo Command(params IEnumerable<string> arguments)
    {
        ProcessStartInfo start = new(Executable, arguments);
        foreach (
            string name in start
                .Environment.Keys.Where(name => name.StartsWith("ESOS_", StringComparison.Ordinal))
                .ToList()
        )
        {
            start.Environment.Remove(name);
        }

        start.Environment["DOTNET_ROOT"] = Path.GetFullPath(
            Path.Join(RuntimeEnvironment.GetRuntimeDirectory(), "../../..")
        );
        return start;
    }

    /// <summary>Runs a command to its end.</summary>
    public static Task<ProcessResult> RunAsync(params IEnumerable<string> arguments) => RunAsync(Command(arguments));

    /// <summary>
    /// Starts <c>serve</c> or <c>demo</c>, on a free loopback port unless told otherwise, and returns once it has
    /// started, or has met what keeps it from starting.
    /// </summary>
    public static Task<EsosProcess> StartAsync(params IEnumerable<string> arguments) => StartAsync(Command(arguments));

    public static async Task<EsosProcess> StartAsync(ProcessStartInfo start)
    {
        if (!start.ArgumentList.Contains("--urls") && !start.Environment.ContainsKey("ESOS_URLS"))
        {
            start.ArgumentList.Add("--urls");
            start.ArgumentList.Add("http://127.0.0.1:0");
        }

        EsosProcess server = new(start);
        try
        {
            server.Http.BaseAddress = new Uri(
                (await server.WaitForLogAsync(@"(?i)listening on:? (http://[^\s/]+:\d+)\D")).Groups[1].Value
            );

            // On a busy machine it says that it listens before it has set its database up.
            await Wait.UntilAsync(server.HasStartedAsync, "the end of its start");
            return server;
        }
        catch
        {
            await server.DisposeAsync();
            throw;
        }
    }

    public override ValueTask DisposeAsync()
    {
        Http.Dispose();
        return base.DisposeAsync();
    }

    private async Task<bool> HasStartedAsync()
    {
        using HttpResponseMessage probe = await Http.GetAsync("/health/ready");
        return !(await probe.Content.ReadAsStringAsync()).Contains("Starting:", StringComparison.Ordinal);
    }
}
