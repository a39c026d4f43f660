namespace OrleansWalks.Testing;

/// <summary>What a <see cref="FlakyProxy"/> does to a request.</summary>
public enum ProxyFault
{
    None,

    /// <summary>Answers 503 without passing the request on.</summary>
    ServerBusy,

    /// <summary>Answers 403 without passing the request on.</summary>
    Forbidden,

    /// <summary>Answers 429 without passing the request on.</summary>
    TooManyRequests,

    /// <summary>Answers a transaction with a 202 that holds a 503, and any other request with a plain 503.</summary>
    BusyInsideTransaction,

    /// <summary>Passes the request on, and then answers 500: the service may apply an operation that it reports as timed out.</summary>
    OperationTimedOut,

    /// <summary>Breaks the connection without passing the request on.</summary>
    DropRequest,

    /// <summary>Passes the request on, and then breaks the connection.</summary>
    DropResponse,

    /// <summary>Answers a continued query with no rows and the same continuation token. Other requests pass.</summary>
    EmptyPage,
}
