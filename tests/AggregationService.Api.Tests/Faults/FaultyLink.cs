using System.Net.Sockets;
using System.Text;
using Npgsql;

namespace AggregationService.Api.Tests.Faults;

/// <summary>A TCP proxy on loopback in front of PostgreSQL, which can fail as networks do.</summary>
internal sealed class FaultyLink : IDisposable
{
    private readonly TcpListener listener = new(IPAddress.Loopback, 0);
    private readonly CancellationTokenSource end = new();
    private readonly NpgsqlConnectionStringBuilder server;
    private volatile TaskCompletionSource? thaw;
    private byte[]? doomedText;

    public FaultyLink(string connectionString)
    {
        server = new NpgsqlConnectionStringBuilder(connectionString);
        listener.Start();
        var address = new NpgsqlConnectionStringBuilder(connectionString)
        {
            Host = "127.0.0.1",
            Port = ((IPEndPoint)listener.LocalEndpoint).Port,
            SslMode = SslMode.Disable,
        };
        Settings = new() { ["ConnectionStrings__Postgres"] = address.ConnectionString };
        _ = AcceptAsync(end.Token);
    }

    /// <summary>The settings of a service that goes through it.</summary>
    public Dictionary<string, string> Settings { get; }

    /// <summary>Connections stay open and new ones are accepted, but nothing passes.</summary>
    public void Freeze() => thaw = new(TaskCreationOptions.RunContinuationsAsynchronously);

    public void Thaw() => thaw?.SetResult();

    /// <summary>
    /// The next message with this text reaches the server, and its connection is cut when the server answers.
    /// </summary>
    public void LoseReplyTo(string text) => Volatile.Write(ref doomedText, Encoding.UTF8.GetBytes(text));

    public void Dispose()
    {
        end.Cancel();
        end.Dispose();
        listener.Dispose();
    }

    private async Task AcceptAsync(CancellationToken cancellation)
    {
        while (true)
        {
            _ = RelayAsync(await listener.AcceptTcpClientAsync(cancellation), cancellation);
        }
    }

    private async Task RelayAsync(TcpClient accepted, CancellationToken cancellation)
    {
        using var near = accepted;
        near.NoDelay = true;
        using var far = new TcpClient { NoDelay = true };
        await far.ConnectAsync(server.Host, server.Port, cancellation);
        var isDoomed = false;
        await Task.WhenAny(
            PumpAsync(near, far, NoteRequest, cancellation),
            PumpAsync(far, near, _ => !Volatile.Read(ref isDoomed), cancellation)
        );

        bool NoteRequest(ReadOnlyMemory<byte> bytes)
        {
            if (
                Volatile.Read(ref doomedText) is { } text
                && bytes.Span.IndexOf(text) >= 0
                && Interlocked.Exchange(ref doomedText, null) is not null
            )
            {
                Volatile.Write(ref isDoomed, true);
            }

            return true;
        }
    }

    private async Task PumpAsync(
        TcpClient from,
        TcpClient to,
        Func<ReadOnlyMemory<byte>, bool> passes,
        CancellationToken cancellation
    )
    {
        var buffer = new byte[64 * 1024];
        while (
            await from.GetStream().ReadAsync(buffer, cancellation) is > 0 and var length
            && passes(buffer.AsMemory(0, length))
        )
        {
            await (thaw?.Task ?? Task.CompletedTask).WaitAsync(cancellation);
            await to.GetStream().WriteAsync(buffer.AsMemory(0, length), cancellation);
        }
    }
}
